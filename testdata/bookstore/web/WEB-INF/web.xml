<?xml version="1.0" encoding="UTF-8"?>
<web-app xmlns="http://xmlns.jcp.org/xml/ns/javaee" version="3.1" metadata-complete="true">
  <display-name>bookstore</display-name>

  <!-- A system property of the same name overrides each of these. The URL must be set. -->
  <context-param>
    <param-name>bookstore.jdbc.url</param-name>
    <param-value></param-value>
  </context-param>
  <context-param>
    <param-name>bookstore.jdbc.user</param-name>
    <param-value></param-value>
  </context-param>
  <context-param>
    <param-name>bookstore.jdbc.password</param-name>
    <param-value></param-value>
  </context-param>
  <context-param>
    <param-name>bookstore.jdbc.connections</param-name>
    <param-value>16</param-value>
  </context-param>

  <listener>
    <listener-class>bookstore.Application</listener-class>
  </listener>

  <servlet>
    <servlet-name>catalog</servlet-name>
    <servlet-class>bookstore.CatalogServlet</servlet-class>
  </servlet>
  <servlet-mapping>
    <servlet-name>catalog</servlet-name>
    <url-pattern>/home</url-pattern>
    <url-pattern>/new</url-pattern>
    <url-pattern>/best</url-pattern>
    <url-pattern>/search</url-pattern>
    <url-pattern>/book</url-pattern>
    <url-pattern>/admin</url-pattern>
  </servlet-mapping>

  <servlet>
    <servlet-name>account</servlet-name>
    <servlet-class>bookstore.AccountServlet</servlet-class>
  </servlet>
  <servlet-mapping>
    <servlet-name>account</servlet-name>
    <url-pattern>/login</url-pattern>
    <url-pattern>/register</url-pattern>
  </servlet-mapping>

  <servlet>
    <servlet-name>shopping</servlet-name>
    <servlet-class>bookstore.ShoppingServlet</servlet-class>
  </servlet>
  <servlet-mapping>
    <servlet-name>shopping</servlet-name>
    <url-pattern>/cart</url-pattern>
    <url-pattern>/add</url-pattern>
    <url-pattern>/change</url-pattern>
    <url-pattern>/checkout</url-pattern>
    <url-pattern>/buy</url-pattern>
    <url-pattern>/order</url-pattern>
  </servlet-mapping>

  <session-config>
    <session-timeout>120</session-timeout>
    <cookie-config>
      <http-only>true</http-only>
    </cookie-config>
    <tracking-mode>COOKIE</tracking-mode>
  </session-config>

  <welcome-file-list>
    <welcome-file>home</welcome-file>
  </welcome-file-list>
</web-app>
