<?xml version="1.0" encoding="UTF-8"?>
<Context>
  <!-- Tomcat fills in the system properties. The code relies on the last three attributes. -->
  <Resource name="jdbc/auction" auth="Container" type="javax.sql.DataSource"
            factory="org.apache.tomcat.dbcp.dbcp2.BasicDataSourceFactory" closeMethod="close"
            driverClassName="org.mariadb.jdbc.Driver"
            url="${auction.jdbc.url}"
            username="${auction.jdbc.user:-}"
            password="${auction.jdbc.password:-}"
            maxTotal="${auction.jdbc.connections:-16}"
            maxIdle="${auction.jdbc.connections:-16}"
            maxWaitMillis="10000"
            defaultTransactionIsolation="SERIALIZABLE"
            defaultAutoCommit="true"
            rollbackOnReturn="true"/>
</Context>
