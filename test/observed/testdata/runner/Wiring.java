package runner;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.annotation.Annotation;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.apache.commons.dbutils.QueryRunner;
import org.apache.ibatis.builder.xml.XMLMapperBuilder;
import org.apache.ibatis.mapping.Environment;
import org.apache.ibatis.session.Configuration;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.SqlSessionFactory;
import org.apache.ibatis.session.defaults.DefaultSqlSessionFactory;
import org.mybatis.spring.SqlSessionTemplate;
import org.mybatis.spring.transaction.SpringManagedTransactionFactory;
import org.springframework.aop.config.AopConfigUtils;
import org.springframework.beans.BeanUtils;
import org.springframework.beans.PropertyValues;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.beans.factory.config.InstantiationAwareBeanPostProcessor;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.event.DefaultEventListenerFactory;
import org.springframework.context.event.EventListenerMethodProcessor;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.PropertiesPropertySource;
import org.springframework.jdbc.core.JdbcOperations;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.namedparam.NamedParameterJdbcOperations;
import org.springframework.jdbc.core.namedparam.NamedParameterJdbcTemplate;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionManager;
import org.springframework.transaction.annotation.AnnotationTransactionAttributeSource;
import org.springframework.transaction.event.TransactionalEventListenerFactory;
import org.springframework.transaction.interceptor.TransactionAttributeSourceAdvisor;
import org.springframework.transaction.interceptor.TransactionInterceptor;
import org.springframework.transaction.support.TransactionOperations;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.ReflectionUtils;

/**
 * Puts an application in a Spring context, so that its transactions, aspects and listeners are the real ones.
 * Cases leave out the annotations that would wire them. So every class is a lazy bean, and each field that is still
 * null gets the library object, mapper or bean of its type.
 */
final class Wiring implements AutoCloseable {
    private final GenericApplicationContext context = new GenericApplicationContext();
    private final ExecutorService executor = Executors.newCachedThreadPool();
    private final Map<Class<?>, Callable<?>> libraries = new HashMap<>();
    private final List<Class<?>> beans = new ArrayList<>();
    private final Arguments constructorArguments;

    Wiring(String dir, ClassLoader loader, Classes classes, List<Class<?>> types) throws Exception {
        constructorArguments = new Arguments(this, classes, types, 0, 0);
        context.setClassLoader(loader);
        for (Path path : Sources.find(dir, ".properties")) {
            var properties = new Properties();
            try (InputStream in = Files.newInputStream(path)) {
                properties.load(in);
            }
            context.getEnvironment().getPropertySources().addLast(new PropertiesPropertySource(path.toString(), properties));
        }
        addSpring();
        addMyBatis(dir, types);
        for (Class<?> type : types) {
            if (isConcrete(type) && !type.isRecord() && !Throwable.class.isAssignableFrom(type)) {
                var definition = new RootBeanDefinition(type);
                definition.setInstanceSupplier(() -> construct(type));
                definition.setLazyInit(true);
                context.registerBeanDefinition(type.getName(), definition);
                beans.add(type);
            }
        }
        context.getBeanFactory().addBeanPostProcessor(new InstantiationAwareBeanPostProcessor() {
            @Override
            public PropertyValues postProcessProperties(PropertyValues values, Object bean, String name) {
                if (beans.contains(bean.getClass())) {
                    ReflectionUtils.doWithFields(bean.getClass(), field -> inject(bean, field), field -> !Modifier.isStatic(field.getModifiers()));
                }
                return values;
            }
        });
        context.refresh();
        for (Class<?> type : types) {
            ReflectionUtils.doWithLocalFields(type, field -> {
                if (Modifier.isStatic(field.getModifiers())) {
                    inject(null, field);
                }
            });
        }
    }

    static boolean isConcrete(Class<?> type) {
        return !Modifier.isAbstract(type.getModifiers()) && !type.isEnum() && !type.isAnonymousClass() && !type.isLocalClass();
    }

    private void addSpring() {
        var manager = new DataSourceTransactionManager(Database.SOURCE);
        var jdbc = new JdbcTemplate(Database.SOURCE);
        var named = new NamedParameterJdbcTemplate(jdbc);
        var advice = new TransactionInterceptor((TransactionManager) manager, new AnnotationTransactionAttributeSource(false));
        context.registerBean(TransactionAttributeSourceAdvisor.class, () -> new TransactionAttributeSourceAdvisor(advice));
        AopConfigUtils.registerAspectJAnnotationAutoProxyCreatorIfNecessary(context);
        AopConfigUtils.forceAutoProxyCreatorToUseClassProxying(context);
        context.registerBean(EventListenerMethodProcessor.class);
        context.registerBean(DefaultEventListenerFactory.class);
        context.registerBean(TransactionalEventListenerFactory.class);
        share(Database.SOURCE, DataSource.class);
        share(jdbc, JdbcTemplate.class, JdbcOperations.class);
        share(named, NamedParameterJdbcTemplate.class, NamedParameterJdbcOperations.class);
        share(JdbcClient.create(named), JdbcClient.class);
        share(manager, DataSourceTransactionManager.class, PlatformTransactionManager.class);
        share(new TransactionTemplate(manager), TransactionTemplate.class, TransactionOperations.class);
        share(new QueryRunner(Database.SOURCE), QueryRunner.class);
        share(executor, ExecutorService.class, Executor.class);
        libraries.put(ApplicationContext.class, () -> context);
        libraries.put(ApplicationEventPublisher.class, () -> context);
        libraries.put(ObjectMapper.class, ObjectMapper::new);
        libraries.put(Connection.class, Database.SOURCE::getConnection);
    }

    private void addMyBatis(String dir, List<Class<?>> types) throws IOException {
        List<Path> files = new ArrayList<>();
        for (Path path : Sources.find(dir, ".xml")) {
            if (Sources.read(path).matches("(?s).*<mapper\\s+namespace.*")) {
                files.add(path);
            }
        }
        List<Class<?>> annotated = types.stream().filter(Wiring::isAnnotatedMapper).toList();
        if (files.isEmpty() && annotated.isEmpty()) {
            return;
        }
        var mybatis = new Configuration(new Environment("test", new SpringManagedTransactionFactory(), Database.SOURCE));
        for (Class<?> type : types) {
            String alias = type.getSimpleName().toLowerCase(Locale.ROOT);
            if (!alias.isEmpty() && !mybatis.getTypeAliasRegistry().getTypeAliases().containsKey(alias)) {
                mybatis.getTypeAliasRegistry().registerAlias(alias, type);
            }
        }
        for (Path path : files) {
            // MyBatis demands the document type, which cases may leave out. It has the DTD in its jar.
            String xml = Sources.read(path);
            if (!xml.contains("<!DOCTYPE")) {
                xml = xml.replaceFirst("<mapper\\s", "<!DOCTYPE mapper SYSTEM 'mybatis-3-mapper.dtd'>$0");
            }
            var in = new ByteArrayInputStream(xml.getBytes(StandardCharsets.UTF_8));
            new XMLMapperBuilder(in, mybatis, path.toString(), mybatis.getSqlFragments()).parse();
        }
        var factory = new DefaultSqlSessionFactory(mybatis);
        var session = new SqlSessionTemplate(factory);
        share(factory, SqlSessionFactory.class);
        share(session, SqlSessionTemplate.class, SqlSession.class);
        for (Class<?> type : types) {
            boolean inherits = type.isInterface() && mybatis.getMapperRegistry().getMappers().stream().anyMatch(m -> m.isAssignableFrom(type));
            if (!mybatis.hasMapper(type) && (inherits || annotated.contains(type))) {
                mybatis.addMapper(type);
            }
            if (mybatis.hasMapper(type)) {
                share(session.getMapper(type), type);
            }
        }
    }

    private static boolean isAnnotatedMapper(Class<?> type) {
        Stream<Annotation> onMethods = Arrays.stream(type.getMethods()).flatMap(method -> Arrays.stream(method.getAnnotations()));
        return type.isInterface() && Stream.concat(Arrays.stream(type.getAnnotations()), onMethods)
                .anyMatch(annotation -> annotation.annotationType().getName().startsWith("org.apache.ibatis."));
    }

    /** Makes a library's object a bean, and gives it to the fields of those types. */
    private void share(Object object, Class<?>... types) {
        context.getBeanFactory().registerSingleton(types[0].getName(), object);
        for (Class<?> type : types) {
            libraries.put(type, () -> object);
        }
    }

    /** Returns the library's object or the mapper of that type, or null. */
    Object library(Class<?> type) {
        try {
            return libraries.containsKey(type) ? libraries.get(type).call() : null;
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    /** Returns the bean of that class or else of a subclass, or null. */
    Object bean(Class<?> type) {
        return beans.stream().filter(type::isAssignableFrom).min(Comparator.comparing(bean -> bean != type))
                .map(bean -> context.getBean(bean.getName())).orElse(null);
    }

    private Object provide(Class<?> type) {
        Object object = library(type);
        // An object of the application may fit one of the JDK's interfaces by chance.
        return object != null || !(type.getClassLoader() instanceof Loader) ? object : bean(type);
    }

    private Object construct(Class<?> type) {
        Constructor<?> constructor = Arrays.stream(type.getDeclaredConstructors())
                .min(Comparator.<Constructor<?>>comparingInt(Constructor::getParameterCount).thenComparing(Constructor::toString)).orElseThrow();
        return BeanUtils.instantiateClass(constructor, Arrays.stream(constructor.getParameters()).map(parameter -> {
            Object provided = provide(parameter.getType());
            return provided != null ? provided : constructorArguments.make(parameter.getParameterizedType());
        }).toArray());
    }

    private void inject(Object bean, Field field) throws IllegalAccessException {
        Class<?> owner = field.getDeclaringClass();
        boolean reachable = owner.getClassLoader() instanceof Loader || owner.getSimpleName().endsWith("DaoSupport");
        if (!reachable || Modifier.isFinal(field.getModifiers())) {
            return;
        }
        field.setAccessible(true);
        Value setting = field.getAnnotation(Value.class);
        if (setting != null) {
            String text = context.getEnvironment().resolvePlaceholders(setting.value());
            field.set(bean, text.contains("${") ? constructorArguments.make(field.getGenericType())
                    : context.getBeanFactory().getTypeConverter().convertIfNecessary(text, field.getType()));
        } else if (field.get(bean) == null) {
            field.set(bean, provide(field.getType()));
        }
    }

    @Override
    public void close() {
        executor.shutdownNow();
        context.close();
    }
}
