package rwset

import "elia/internal/sql/sqltext"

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
	point st_astext st_contains st_distance st_distance_sphere st_geomfromtext st_intersects st_within st_x st_y
	any_value avg bit_and bit_or bit_xor count group_concat grouping json_arrayagg json_objectagg max min std stddev
	stddev_pop stddev_samp sum var_pop var_samp variance
	cume_dist dense_rank first_value lag last_value lead nth_value ntile percent_rank rank row_number`)

// keywords may stand before a parenthesis without naming a function.
var keywords = sqltext.Set(`select from where and or not in exists on using join as by having union all any some
	distinct when then else case between like over match against index key partition decimal except intersect limit`)
