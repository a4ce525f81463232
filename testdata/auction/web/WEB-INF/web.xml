<?xml version="1.0" encoding="UTF-8"?>
<web-app xmlns="http://xmlns.jcp.org/xml/ns/javaee" version="3.1" metadata-complete="true">
  <display-name>auction</display-name>

  <!-- A system property of the same name overrides each of these. The URL must be set. -->
  <context-param>
    <param-name>auction.jdbc.url</param-name>
    <param-value></param-value>
  </context-param>
  <context-param>
    <param-name>auction.jdbc.user</param-name>
    <param-value></param-value>
  </context-param>
  <context-param>
    <param-name>auction.jdbc.password</param-name>
    <param-value></param-value>
  </context-param>
  <context-param>
    <param-name>auction.jdbc.connections</param-name>
    <param-value>16</param-value>
  </context-param>

  <listener>
    <listener-class>auction.Application</listener-class>
  </listener>

  <servlet>
    <servlet-name>browse</servlet-name>
    <servlet-class>auction.BrowseServlet</servlet-class>
  </servlet>
  <servlet-mapping>
    <servlet-name>browse</servlet-name>
    <url-pattern>/home</url-pattern>
    <url-pattern>/regions</url-pattern>
    <url-pattern>/categories</url-pattern>
    <url-pattern>/search</url-pattern>
    <url-pattern>/item</url-pattern>
    <url-pattern>/history</url-pattern>
    <url-pattern>/user</url-pattern>
  </servlet-mapping>

  <servlet>
    <servlet-name>account</servlet-name>
    <servlet-class>auction.AccountServlet</servlet-class>
  </servlet>
  <servlet-mapping>
    <servlet-name>account</servlet-name>
    <url-pattern>/login</url-pattern>
    <url-pattern>/register</url-pattern>
    <url-pattern>/me</url-pattern>
    <url-pattern>/email</url-pattern>
  </servlet-mapping>

  <servlet>
    <servlet-name>trade</servlet-name>
    <servlet-class>auction.TradeServlet</servlet-class>
  </servlet>
  <servlet-mapping>
    <servlet-name>trade</servlet-name>
    <url-pattern>/sell</url-pattern>
    <url-pattern>/describe</url-pattern>
    <url-pattern>/extend</url-pattern>
    <url-pattern>/close</url-pattern>
    <url-pattern>/bid</url-pattern>
    <url-pattern>/buy</url-pattern>
    <url-pattern>/comment</url-pattern>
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
