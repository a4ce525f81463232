package rwset

import (
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

// builtins are the functions that touch no table. Any other may be a stored function. Those that
// take named locks or advance sequences are left out: they share state outside the rows.
var builtins = sqltext.Set(`
	abs acos asin atan atan2 ceil ceiling conv cos cot crc32 degrees exp floor ln log log10 log2 mod pi pow power
	radians rand round sign sin sqrt tan truncate bit_count greatest least
	ascii bin bit_length char char_func char_length character_length chr concat concat_ws elt export_set field find_in_set
	format from_base64 hex insert insert_func instr lcase left length lengthb locate lower lpad ltrim make_set mid oct
	octet_length ord position quote regexp_instr regexp_like regexp_replace regexp_substr repeat replace reverse
	right rpad rtrim soundex space strcmp substr substring substring_index to_base64 to_char trim ucase unhex upper
	weight_string natural_sort_key sformat
	add_months adddate addtime convert_tz curdate current_date current_time current_timestamp curtime date date_add
	date_format date_sub datediff day dayname dayofmonth dayofweek dayofyear extract from_days from_unixtime get_format
	hour last_day localtime localtimestamp makedate maketime microsecond minute month monthname now period_add
	period_diff quarter sec_to_time second str_to_date subdate subtime sysdate time time_format time_to_sec timediff
	timestamp timestampadd timestampdiff to_days to_seconds unix_timestamp utc_date utc_time utc_timestamp week weekday
	weekofyear year yearweek 'tidb` + "`" + `.(dateliteral 'tidb` + "`" + `.(timeliteral 'tidb` + "`" + `.(timestampliteral
	coalesce if ifnull interval isnull nullif nvl nvl2 cast convert binary default value values
	aes_decrypt aes_encrypt compress decode encode encrypt md5 password random_bytes sha sha1 sha2 uncompress
	uncompressed_length
	charset coercibility collation connection_id current_user database found_rows last_insert_id row_count schema
	session_user system_user user version sleep
	bin_to_uuid inet6_aton inet6_ntoa inet_aton inet_ntoa is_ipv4 is_ipv6 is_uuid sys_guid uuid uuid_short uuid_to_bin
	json_array json_array_append json_array_insert json_compact json_contains json_contains_path json_depth
	json_exists json_extract json_insert json_keys json_length json_memberof json_merge json_merge_patch
	json_merge_preserve json_object json_overlaps json_pretty json_query json_quote json_remove json_replace
	json_search json_set json_type json_unquote json_valid json_value
	json_array_intersect json_detailed json_equals json_key_value json_loose json_normalize json_object_filter_keys
	json_object_to_array json_schema_valid json_schema_validation_report json_storage_free json_storage_size
	column_add column_check column_create column_delete column_exists column_get column_json column_list
	extractvalue updatexml benchmark name_const crc32c format_bytes format_pico_time icu_version current_role
	des_decrypt des_encrypt kdf old_password statement_digest statement_digest_text validate_password_strength
	is_ipv4_compat is_ipv4_mapped uuid_v4 uuid_v7
	concat_operator_oracle decode_oracle lpad_oracle ltrim_oracle replace_oracle rpad_oracle rtrim_oracle substr_oracle
	from_vector string_to_vector to_vector vector_dim vector_to_string
	vec_distance vec_distance_cosine vec_distance_euclidean vec_fromtext vec_totext
	any_value avg bit_and bit_or bit_xor count group_concat grouping json_arrayagg json_objectagg max min std stddev
	stddev_pop stddev_samp sum var_pop var_samp variance
	cume_dist dense_rank first_value lag last_value lead nth_value ntile percent_rank rank row_number rownum`)

// spatial are the built-in functions on geometries. Most have a name with the prefix st_ and, in MariaDB, one without.
var spatial = sqltext.Set(`
	area asbinary astext aswkb aswkt boundary buffer centroid contains convexhull crosses dimension disjoint
	endpoint envelope equals exteriorring geomcollection geomcollfromtext geomcollfromwkb geometrycollection
	geometrycollectionfromtext geometrycollectionfromwkb geometryfromtext geometryfromwkb geometryn geometrytype
	geomfromtext geomfromwkb glength interiorringn intersects isclosed isempty isring issimple linefromtext linefromwkb
	linestring linestringfromtext linestringfromwkb mbrcontains mbrcoveredby mbrcovers mbrdisjoint mbrequal mbrequals
	mbrintersects mbroverlaps mbrtouches mbrwithin mlinefromtext mlinefromwkb mpointfromtext mpointfromwkb mpolyfromtext
	mpolyfromwkb multilinestring multilinestringfromtext multilinestringfromwkb multipoint multipointfromtext
	multipointfromwkb multipolygon multipolygonfromtext multipolygonfromwkb numgeometries numinteriorrings numpoints
	overlaps point pointfromtext pointfromwkb pointn pointonsurface polyfromtext polyfromwkb polygon polygonfromtext
	polygonfromwkb srid startpoint touches within x y
	st_area st_asbinary st_asgeojson st_astext st_aswkb st_aswkt st_boundary st_buffer st_buffer_strategy st_centroid
	st_collect st_contains st_convexhull st_crosses st_difference st_dimension st_disjoint st_distance
	st_distance_sphere st_endpoint st_envelope st_equals st_exteriorring st_frechetdistance st_geohash
	st_geomcollfromtext st_geomcollfromtxt st_geomcollfromwkb st_geometrycollectionfromtext st_geometrycollectionfromwkb
	st_geometryfromtext st_geometryfromwkb st_geometryn st_geometrytype st_geomfromgeojson st_geomfromtext
	st_geomfromwkb st_hausdorffdistance st_interiorringn st_intersection st_intersects st_isclosed st_isempty st_isring
	st_issimple st_isvalid st_latfromgeohash st_latitude st_length st_linefromtext st_linefromwkb
	st_lineinterpolatepoint st_lineinterpolatepoints st_linestringfromtext st_linestringfromwkb st_longfromgeohash
	st_longitude st_makeenvelope st_mlinefromtext st_mlinefromwkb st_mpointfromtext st_mpointfromwkb st_mpolyfromtext
	st_mpolyfromwkb st_multilinestringfromtext st_multilinestringfromwkb st_multipointfromtext st_multipointfromwkb
	st_multipolygonfromtext st_multipolygonfromwkb st_numgeometries st_numinteriorring st_numinteriorrings st_numpoints
	st_overlaps st_pointatdistance st_pointfromgeohash st_pointfromtext st_pointfromwkb st_pointn st_pointonsurface
	st_polyfromtext st_polyfromwkb st_polygonfromtext st_polygonfromwkb st_relate st_simplify st_srid st_startpoint
	st_swapxy st_symdifference st_touches st_transform st_union st_validate st_within st_x st_y`)

// sequenceFunctions are also what the parser makes of NEXT VALUE FOR.
var sequenceFunctions = sqltext.Set("nextval lastval setval currval")

const usesSequence = "it uses a sequence, which the servers do not share"

// usesNamedLock is the cause for a call of GET_LOCK or one of its kin.
func (st *statement) usesNamedLock(function string) string {
	call := strings.ToUpper(function) + "()"
	if st.frame != nil {
		call += " in " + st.frame.routine.String()
	}
	return "eliad will refuse " + call + ": " + sqllex.NamedLockAdvice
}

// isBuiltIn reports whether a name is that of a function which touches no table. The caller must ask the schema
// first: a function that one server has built in, such as nvl, may be a stored function on another.
func isBuiltIn(name sqltext.Name) bool {
	return name.Database == "" && (builtins[name.Object] || spatial[name.Object])
}

// function analyses a call, apart from its arguments.
func (st *statement) function(n *ast.FuncCallExpr, s *scope) {
	switch {
	case st.invoke(schema.Function, n, s):
	case sequenceFunctions[n.FnName.L]:
		st.fail(model.Routine, usesSequence)
	case sqllex.IsNamedLockFunction(n.FnName.L):
		st.fail(model.Routine, st.usesNamedLock(n.FnName.L))
	case !isBuiltIn(sqltext.Name{Database: n.Schema.L, Object: n.FnName.L}):
		st.fail(model.Routine, n.FnName.O+"() is neither a known built-in function nor in the schema")
	case n.FnName.L == ast.CurrentRole:
		s.markRead(&ast.ColumnName{Name: n.FnName}) // without parentheses, it is a column to MySQL
	}
}
