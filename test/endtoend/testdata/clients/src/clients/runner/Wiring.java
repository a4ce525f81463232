package clients.runner;

import clients.Database;
import org.apache.ibatis.session.ExecutorType;
import org.apache.ibatis.session.SqlSessionFactory;
import org.mybatis.spring.SqlSessionFactoryBean;
import org.mybatis.spring.SqlSessionTemplate;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.support.TransactionTemplate;

/** The Spring context of one package of checks. */
@EnableTransactionManagement
public class Wiring {
    static ApplicationContext context(String name, Iterable<String> classes) throws Exception {
        AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
        context.register(Wiring.class);
        for (String simpleName : classes) {
            context.register(Class.forName("clients." + name + "." + simpleName));
        }
        SqlSessionFactoryBean builder = new SqlSessionFactoryBean();
        builder.setDataSource(Database.pool);
        SqlSessionFactory sessions = builder.getObject();
        Class<?> mapper = Class.forName("clients." + name + ".ItemMapper");
        sessions.getConfiguration().addMapper(mapper);
        context.getBeanFactory().registerSingleton(name + " simple", new SqlSessionTemplate(sessions).getMapper(mapper));
        context.getBeanFactory().registerSingleton(name + " batch", new SqlSessionTemplate(sessions, ExecutorType.BATCH).getMapper(mapper));
        context.refresh();
        return context;
    }

    @Bean
    public PlatformTransactionManager transactionManager() {
        return new DataSourceTransactionManager(Database.pool);
    }

    @Bean
    public TransactionTemplate template(PlatformTransactionManager manager) {
        return new TransactionTemplate(manager);
    }

    @Bean
    public JdbcTemplate jdbc() {
        return new JdbcTemplate(Database.pool);
    }
}
