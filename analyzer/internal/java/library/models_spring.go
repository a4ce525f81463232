package library

// springModels also have Commons DbUtils, whose runner is a template like Spring's, and the transaction APIs.
var springModels = []row{
	{"org.springframework.jdbc.core.JdbcOperations org.springframework.jdbc.core.namedparam.NamedParameterJdbcOperations",
		"query queryForList queryForMap queryForObject queryForRowSet queryForStream update batchUpdate execute", template},
	{"org.apache.commons.dbutils.QueryRunner", "query update insert execute batch insertBatch", template},
	// Spring 4.1 was the last to have these.
	{"org.springframework.jdbc.core.JdbcTemplate JdbcOperations", "queryForInt queryForLong", queryForNumber},
	{"org.springframework.jdbc.core.JdbcTemplate org.springframework.jdbc.core.namedparam.NamedParameterJdbcTemplate NamedParameterJdbcOperations " +
		"org.apache.commons.dbutils.AbstractQueryRunner",
		"<init> setDataSource getDataSource getJdbcTemplate getJdbcOperations afterPropertiesSet setFetchSize setMaxRows setQueryTimeout " +
			"setIgnoreWarnings setResultsMapCaseInsensitive setExceptionTranslator setLazyInit setCacheLimit", is(Ignore)},
	{"org.springframework.jdbc.core.simple.JdbcClient", "create", is(Ignore)},
	{"org.springframework.jdbc.core.simple.JdbcClient", "sql", prepares},
	{"org.springframework.jdbc.core.simple.JdbcClient.StatementSpec", "param params paramSource", is(BindParams)},
	{"org.springframework.jdbc.core.simple.JdbcClient.StatementSpec", "query update", runSpec},
	{"org.springframework.jdbc.core.simple.JdbcClient.StatementSpec", "withFetchSize withMaxRows withQueryTimeout", is(Unwrap)},
	{"org.springframework.jdbc.core.simple.JdbcClient.MappedQuerySpec ResultQuerySpec", "", is(Stores)},
	{"org.springframework.jdbc.core.simple.SimpleJdbcInsert", "<init>", is(NewInsert)},
	{"org.springframework.jdbc.core.simple.SimpleJdbcInsert", "withTableName withSchemaName withCatalogName usingColumns usingGeneratedKeyColumns " +
		"usingQuotedIdentifiers withoutTableColumnMetaDataAccess setTableName setGeneratedKeyName setGeneratedKeyNames setColumnNames", is(ConfigureInsert)},
	{"org.springframework.jdbc.core.simple.SimpleJdbcInsert", "execute executeBatch executeAndReturnKey executeAndReturnKeyHolder", is(ExecuteInsert)},
	{"org.springframework.jdbc.core.simple.SimpleJdbcCall", "<init> withProcedureName withFunctionName withSchemaName withCatalogName withReturnValue " +
		"withNamedBinding withoutProcedureColumnMetaDataAccess declareParameters useInParameterNames returningResultSet", is(Ignore)},
	{"org.springframework.jdbc.core.support.JdbcDaoSupport", "getConnection", is(CurrentConnection)},
	{"org.springframework.jdbc.core.support.JdbcDaoSupport", "", is(Ignore)},
	{"org.springframework.jdbc.datasource.DataSourceUtils", "getConnection doGetConnection", is(CurrentConnection)},
	{"org.springframework.jdbc.datasource.DataSourceUtils org.springframework.jdbc.support.JdbcUtils org.apache.commons.dbutils.DbUtils",
		"releaseConnection doReleaseConnection closeConnection closeStatement closeResultSet close closeQuietly", closes},
	{"org.apache.commons.dbutils.DbUtils", "commitAndClose commitAndCloseQuietly", is(Commit)},
	{"org.apache.commons.dbutils.DbUtils", "rollback rollbackQuietly rollbackAndClose rollbackAndCloseQuietly", is(Rollback)},
	{"org.springframework.jdbc.core.RowMapper SqlParameter org.springframework.jdbc.core.namedparam.SqlParameterSource SqlParameterSourceUtils " +
		"org.springframework.jdbc.support.KeyHolder org.springframework.jdbc.support.rowset.SqlRowSet org.apache.commons.dbutils.handlers.* " +
		"org.apache.commons.dbutils.RowProcessor BeanProcessor org.springframework.jdbc.datasource.*", "", is(Keeps)},

	{"org.springframework.transaction.PlatformTransactionManager javax.transaction.UserTransaction TransactionManager jakarta.transaction.UserTransaction " +
		"TransactionManager javax.persistence.EntityTransaction jakarta.persistence.EntityTransaction", "commit", is(Commit)},
	{"org.springframework.transaction.PlatformTransactionManager javax.transaction.UserTransaction TransactionManager jakarta.transaction.UserTransaction " +
		"TransactionManager javax.persistence.EntityTransaction jakarta.persistence.EntityTransaction", "rollback", is(Rollback)},
	{"org.springframework.transaction.support.TransactionOperations", "execute executeWithoutResult", is(Commit)},
	{"io.quarkus.narayana.jta.QuarkusTransaction", "", is(Commit)},
	{"org.springframework.transaction.* org.springframework.transaction.support.* org.springframework.transaction.interceptor.* " +
		"org.springframework.transaction.TransactionManager javax.transaction.UserTransaction jakarta.transaction.UserTransaction", "", is(Defers)},

	{"org.springframework.context.ApplicationEventPublisher org.springframework.context.event.ApplicationEventMulticaster", "publishEvent multicastEvent", is(Changes)},
	{"org.springframework.beans.factory.BeanFactory ObjectFactory org.springframework.context.ApplicationEvent org.springframework.ui.Model " +
		"org.springframework.web.servlet.ModelAndView org.springframework.http.* org.springframework.web.context.request.* " +
		"org.springframework.web.servlet.mvc.support.RedirectAttributes org.springframework.core.env.Environment " +
		"org.springframework.hateoas.* org.springframework.data.domain.* org.springframework.security.core.* " +
		"org.springframework.security.core.context.* org.springframework.security.core.userdetails.UserDetails", "", is(Stores)},
	{"org.springframework.transaction.support.TransactionSynchronizationManager", "getResource getResourceMap", is(CurrentConnection)},
	{"org.springframework.beans.BeanUtils org.springframework.validation.*", "", is(Changes)},
	{"org.springframework.web.bind.annotation.* io.swagger.annotations.* io.swagger.v3.oas.annotations.*", "", is(Reads)},
	{"org.springframework.boot.jdbc.DataSourceBuilder", "", is(Keeps)},
}
