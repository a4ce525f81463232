package library

import "elia/analyzer/internal/java/program"

// framework is a library that reaches the database. An object of one of its types is as good as a connection,
// so a call on it that has no row, or that hands it to a library, may run any SQL.
type framework struct {
	// name is what a diagnostic calls it.
	name string
	// types are written as in a row. Their subtypes count too.
	types string
}

var frameworks = []framework{
	{"Spring JDBC", "org.springframework.jdbc.core.JdbcOperations org.springframework.jdbc.core.namedparam.NamedParameterJdbcOperations " +
		"org.springframework.jdbc.core.simple.JdbcClient SimpleJdbcTemplate SimpleJdbcInsertOperations SimpleJdbcCallOperations " +
		"org.springframework.jdbc.core.simple.JdbcClient.StatementSpec org.springframework.jdbc.object.RdbmsOperation " +
		"org.springframework.jdbc.datasource.init.ScriptUtils ResourceDatabasePopulator DatabasePopulatorUtils " +
		"org.springframework.jdbc.datasource.ConnectionHolder org.springframework.jdbc.core.support.JdbcDaoSupport " +
		"org.springframework.security.provisioning.JdbcUserDetailsManager org.springframework.security.core.userdetails.jdbc.JdbcDaoImpl " +
		"org.springframework.data.jdbc.core.JdbcAggregateTemplate JdbcAggregateOperations"},
	{"Commons DbUtils", "org.apache.commons.dbutils.AbstractQueryRunner"},
	{"MyBatis", "org.apache.ibatis.session.SqlSession SqlSessionFactory org.mybatis.spring.support.SqlSessionDaoSupport com.ibatis.sqlmap.client.SqlMapClient " +
		"org.springframework.orm.ibatis.SqlMapClientTemplate org.springframework.orm.ibatis.support.SqlMapClientDaoSupport " +
		"com.baomidou.mybatisplus.core.mapper.BaseMapper com.baomidou.mybatisplus.mapper.BaseMapper " +
		"com.baomidou.mybatisplus.extension.service.IService com.baomidou.mybatisplus.extension.service.impl.ServiceImpl " +
		"com.baomidou.mybatisplus.service.IService com.baomidou.mybatisplus.service.impl.ServiceImpl " +
		"com.baomidou.mybatisplus.extension.activerecord.Model com.baomidou.mybatisplus.activerecord.Model " +
		"com.baomidou.mybatisplus.extension.toolkit.Db SqlRunner ChainWrappers SimpleQuery " +
		"com.mybatisflex.core.activerecord.Model com.mybatisflex.core.row.Db com.mybatisflex.spring.service.impl.ServiceImpl"},
	{"JPA", "javax.persistence.EntityManager EntityManagerFactory Persistence Query TypedQuery StoredProcedureQuery " +
		"jakarta.persistence.EntityManager EntityManagerFactory Persistence Query TypedQuery StoredProcedureQuery " +
		"com.querydsl.jpa.impl.JPAQueryFactory com.querydsl.sql.SQLQueryFactory " +
		"io.quarkus.hibernate.orm.panache.Panache PanacheEntity PanacheEntityBase PanacheRepository PanacheRepositoryBase"},
	{springData, "org.springframework.data.repository.Repository CrudRepository ListCrudRepository PagingAndSortingRepository " +
		"ListPagingAndSortingRepository org.springframework.data.jpa.repository.JpaRepository JpaSpecificationExecutor " +
		"org.springframework.data.jpa.repository.support.SimpleJpaRepository QuerydslRepositorySupport"},
	{"Hibernate", "org.hibernate.Session StatelessSession SessionFactory Query Criteria org.hibernate.query.Query NativeQuery net.sf.hibernate.Session SessionFactory " +
		"org.springframework.orm.hibernate3.HibernateTemplate org.springframework.orm.hibernate4.HibernateTemplate org.springframework.orm.hibernate5.HibernateTemplate " +
		"org.springframework.orm.hibernate3.support.HibernateDaoSupport org.springframework.orm.hibernate4.support.HibernateDaoSupport " +
		"org.springframework.orm.hibernate5.support.HibernateDaoSupport"},
	{"jOOQ", "org.jooq.DSLContext UpdatableRecord org.jooq.impl.DSL DefaultDSLContext UpdatableRecordImpl DAOImpl"},
	{"Jdbi", "org.jdbi.v3.core.Jdbi Handle org.skife.jdbi.v2.DBI IDBI Handle"},
	{"JDBC row sets", "javax.sql.RowSet com.sun.rowset.CachedRowSetImpl JdbcRowSetImpl"},
	{"a database library", "com.jfinal.plugin.activerecord.Db Model cn.hutool.db.Db Session org.sql2o.Sql2o Connection Query " +
		"io.ebean.DB Ebean Database Model Finder com.avaje.ebean.Ebean Model org.javalite.activejdbc.Base DB Model com.j256.ormlite.dao.Dao " +
		"com.j256.ormlite.misc.BaseDaoEnabled javax.jdo.PersistenceManager org.nutz.dao.Dao org.springframework.r2dbc.core.DatabaseClient " +
		"org.apache.cayenne.ObjectContext org.beetl.sql.core.SQLManager play.db.jpa.Model"},
}

const springData = "Spring Data"

var frameworkNames = func() map[string]string {
	names := map[string]string{}
	for _, f := range frameworks {
		for _, qualified := range qualifiedNames(f.types) {
			names[qualified] = f.name
		}
	}
	return names
}()

// frameworkOf returns the name of the framework that a type or one of its supertypes belongs to, or "".
func frameworkOf(t program.Type) string {
	for _, a := range t.Supertypes() {
		for _, qualified := range a.QualifiedNames() {
			if name := frameworkNames[qualified]; name != "" && a.Class == nil {
				return name
			}
		}
	}
	return ""
}

// frameworkModels have the calls of those frameworks that are understood, or that only set them up.
var frameworkModels = []row{
	{"org.apache.ibatis.session.SqlSession", "select selectOne selectList selectMap selectCursor insert update delete", runsStatementByID},
	{"org.apache.ibatis.session.SqlSession", "commit", is(Commit)},
	{"org.apache.ibatis.session.SqlSession", "rollback", is(Rollback)},
	{"org.apache.ibatis.session.SqlSession", "getConnection", is(CurrentConnection)},
	{"org.apache.ibatis.session.SqlSession SqlSessionFactory", "<init> close getMapper clearCache flushStatements openSession getConfiguration", is(Ignore)},
	{"org.mybatis.spring.support.SqlSessionDaoSupport org.apache.ibatis.session.SqlSessionFactoryBuilder RowBounds " +
		"org.mybatis.spring.SqlSessionFactoryBean com.baomidou.mybatisplus.extension.spring.MybatisSqlSessionFactoryBean " +
		"org.apache.ibatis.mapping.Environment org.apache.ibatis.datasource.pooled.PooledDataSource", "", is(Ignore)},
	{"org.springframework.jdbc.object.StoredProcedure SqlUpdate BatchSqlUpdate MappingSqlQuery SqlFunction", "<init> setDataSource setSql declareParameter compile", is(Ignore)},
	{"javax.persistence.EntityManager EntityManagerFactory jakarta.persistence.EntityManager EntityManagerFactory " +
		"org.hibernate.Session SessionFactory org.jdbi.v3.core.Handle", "close getTransaction", is(Ignore)},
	// A query counts where its text is given.
	{"javax.persistence.Query TypedQuery jakarta.persistence.Query TypedQuery org.hibernate.Query org.hibernate.query.Query NativeQuery",
		"setParameter setParameterList setFirstResult setMaxResults setHint getResultList getSingleResult getResultStream list uniqueResult", is(Ignore)},
	{"org.springframework.security.config.annotation.authentication.configurers.provisioning.JdbcUserDetailsManagerConfigurer", "dataSource", is(Ignore)},
	{"org.springframework.orm.jpa.JpaTransactionManager LocalContainerEntityManagerFactoryBean", "", is(Ignore)},
}

func runsStatementByID(call *program.Call) Effect {
	if len(call.Args) == 0 {
		return effectOf(Unknown)
	}
	return Effect{Op: RunMapper, Text: 0, Values: NoArgument}
}
