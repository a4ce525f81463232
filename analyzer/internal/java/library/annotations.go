package library

// An annotation can make a framework call a method, wrap it in a transaction, or stand in for it. Like a call, one
// that is not in the tables here is unknown.

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

// entryAnnotations mark methods that a framework calls for a request, a message or a timer, outside any
// transaction of the application's. They are written as the types of a row.
const entryAnnotations = "org.springframework.web.bind.annotation.* javax.ws.rs.* jakarta.ws.rs.* javax.servlet.annotation.* jakarta.servlet.annotation.* " +
	"org.springframework.scheduling.annotation.* org.springframework.kafka.annotation.* org.springframework.jms.annotation.* " +
	"org.springframework.amqp.rabbit.annotation.* org.springframework.graphql.data.method.annotation.* com.netflix.graphql.dgs.* " +
	"io.micronaut.http.annotation.* net.sourceforge.stripes.action.* org.springframework.context.event.* org.springframework.transaction.event.*"

// plainAnnotations change nothing about how a method runs, or are understood elsewhere.
const plainAnnotations = "java.lang.* org.springframework.transaction.annotation.* javax.transaction.* jakarta.transaction.* javax.ejb.* jakarta.ejb.* " +
	"org.springframework.stereotype.* org.springframework.context.annotation.* org.springframework.beans.factory.annotation.* " +
	"org.springframework.boot.autoconfigure.* org.springframework.core.annotation.* javax.inject.* jakarta.inject.* " +
	"javax.enterprise.context.* jakarta.enterprise.context.* org.aspectj.lang.annotation.* org.apache.ibatis.annotations.* " +
	"org.springframework.validation.annotation.* javax.validation.* jakarta.validation.* org.springframework.boot.sql.init.dependency.* " +
	"lombok.* lombok.experimental.* lombok.extern.slf4j.* lombok.extern.log4j.* lombok.extern.java.* " +
	"io.swagger.annotations.* io.swagger.v3.oas.annotations.* io.swagger.v3.oas.annotations.tags.* io.micrometer.core.annotation.*"

var isEntryAnnotation, isPlainAnnotation = listedIn(entryAnnotations), listedIn(plainAnnotations)

// isGuardAnnotation is for those that check who calls a method, which only a request's handler or its services need.
var isGuardAnnotation = listedIn("org.springframework.security.access.prepost.* org.springframework.security.access.annotation.* org.apache.shiro.authz.annotation.*")

func listedIn(types string) func(program.Type) bool {
	listed := qualifiedNames(types)
	return func(t program.Type) bool {
		return slices.ContainsFunc(t.QualifiedNames(), func(name string) bool { return slices.Contains(listed, packageOfName(name)+".*") })
	}
}

func isEntry(m *program.Method) bool {
	guards := func(name string) bool { return isGuardAnnotation(m.Class.File.TypeNamed(name)) }
	return slices.ContainsFunc(m.Annotations, guards) || slices.Contains(m.Annotations, "PostConstruct") && !slices.Contains(m.Class.Annotations, "Scope") ||
		slices.ContainsFunc(m.Annotations, func(name string) bool { return isEntryAnnotation(m.Class.File.TypeNamed(name)) })
}

// entryTypes are the types whose methods a container calls for a request or at start-up.
var entryTypes = []string{
	"javax.servlet.Servlet", "javax.servlet.Filter", "java.util.EventListener", "jakarta.servlet.Servlet", "jakarta.servlet.Filter",
	"org.springframework.web.servlet.HandlerInterceptor", "org.springframework.web.servlet.handler.HandlerInterceptorAdapter",
	"org.springframework.web.filter.OncePerRequestFilter", "org.springframework.web.filter.GenericFilterBean",
	"org.springframework.web.method.support.HandlerMethodArgumentResolver", "org.springframework.boot.CommandLineRunner",
	"org.springframework.boot.ApplicationRunner", "org.quartz.Job", "org.apache.struts.action.Action", "com.opensymphony.xwork2.ActionSupport",
	"net.sourceforge.stripes.action.ActionBean", "javax.jms.MessageListener", "jakarta.jms.MessageListener",
}

// UnknownAnnotations returns those of a method and its class that have no model. The application's own have none either.
func (cl *Classifier) UnknownAnnotations(m *program.Method) []string {
	unknown, cached := cl.unknownAnnotations[m]
	if cached {
		return unknown
	}
	for _, name := range slices.Concat(m.Annotations, m.Class.Annotations) {
		t := m.Class.File.TypeNamed(name)
		if MayMarkHandler(name) && !isEntryAnnotation(t) && !isPlainAnnotation(t) &&
			!slices.Contains(TransactionAnnotations(cl.program), name) {
			unknown = append(unknown, name)
		}
	}
	cl.unknownAnnotations[m] = unknown
	return unknown
}

// annotationEffect returns that of the call which stands for an annotation. A library with no model may run
// whatever code it can find.
func annotationEffect(call *program.Call) Effect {
	if t := call.Owner; !MayMarkHandler(t.Name) || isEntryAnnotation(t) || isPlainAnnotation(t) || isGuardAnnotation(t) {
		return effectOf(Reads)
	}
	return effectOf(Changes)
}

// isContainerEvent reports whether an event tells of the start or the end of the application, or of a request or a
// session, and so comes outside any transaction.
func isContainerEvent(t program.Type) bool {
	return slices.ContainsFunc(t.QualifiedNames(), func(name string) bool {
		return slices.Contains([]string{"org.springframework.context.**", "org.springframework.boot.**", "org.springframework.web.**", "io.quarkus.**"}, libraryOf(name))
	})
}

// isComponent reports whether a container makes the objects of a class.
func isComponent(c *program.Class) bool {
	return slices.ContainsFunc(c.Annotations, func(name string) bool {
		return slices.Contains([]string{"RestController", "Controller", "Path", "Service", "Component", "Repository", "Configuration"}, name)
	})
}

// HookOf says what lets a library call a method from within other code, or returns "". named has the method names
// and class literals that stand in the values of annotations.
func HookOf(m *program.Method, named map[string]bool) string {
	t := m.Class.Type()
	if base := m.OverriddenLibrary(m.Class); base != nil && !t.IsA(entryTypes...) {
		return "overrides a method of " + base.Name
	}
	if m.Event.Known() && !isContainerEvent(m.Event) {
		return "listens for an event that no source publishes"
	}
	if isEntry(m) {
		return ""
	}
	if property, setter := strings.CutPrefix(m.Name, "set"); setter && m.IsAccessor() && !isComponent(m.Class) &&
		slices.ContainsFunc(m.Class.Fields, func(f *program.Field) bool { return strings.EqualFold(f.Name, property) }) {
		return "sets a property of a bean"
	}
	if m.NamedInXML {
		return "XML names it"
	}
	if named[m.Name] || named[m.Class.Name+".class"] {
		return "an annotation names it or its class"
	}
	if i := slices.IndexFunc(t.Supertypes(), program.Type.Opaque); i >= 0 && !t.IsA(entryTypes...) && slices.Contains(m.Annotations, "Override") {
		return "may override a method of " + t.Supertypes()[i].Name
	}
	for _, name := range m.Annotations {
		if MayMarkHandler(name) && name != "Transactional" && !isPlainAnnotation(m.Class.File.TypeNamed(name)) {
			return "has @" + name
		}
	}
	return ""
}

// WhyNoEntry says what speaks against a method that nothing calls being one that serves requests, or returns "". It
// catches what the rules for callbacks miss: whoever does call such a method is not in the call graph.
func (cl *Classifier) WhyNoEntry(m *program.Method) string {
	switch c := m.Class; {
	case isEntry(m) || IsServletMethod(m) || TakesRequest(m) || c.Type().IsA(entryTypes...) || m.Name == "main":
		return ""
	case m.Private:
		return "is private and has no caller"
	case len(cl.UnknownAnnotations(m)) > 0:
		return "has no caller, and its class has @" + cl.UnknownAnnotations(m)[0]
	case !isComponent(c) && !m.Static && slices.ContainsFunc(c.Methods, func(made *program.Method) bool { return made.Kind == program.Constructor && len(made.Callers) > 0 }):
		return "has no caller, though the application makes objects of its class"
	}
	return ""
}

// MakesBean reports whether a method is a constructor of a class that has no sign of being a container's: one with
// fields for a library to fill, and no annotation but Lombok's and no supertype of a library.
func MakesBean(m *program.Method) bool {
	c := m.Class
	return m.Kind == program.Constructor && !c.Type().HasLibraryAncestor() && slices.ContainsFunc(c.Fields, func(f *program.Field) bool { return !f.Static }) &&
		!slices.ContainsFunc(c.Annotations, func(name string) bool { return !strings.HasPrefix(c.File.TypeNamed(name).Qualified(), "lombok.") })
}

// IsStartUpFunction reports whether a method is a lambda, or belongs to an anonymous class, that a container gets
// as a bean or as a part of one.
func IsStartUpFunction(m *program.Method) bool {
	return m.Parent != nil && (m.Kind == program.Lambda || m.Class.Anonymous && m.Kind == program.Ordinary) &&
		slices.ContainsFunc(m.Parent.Annotations, isProducer) && !m.Interface().IsA(entryTypes...) && !m.Class.Type().IsA(entryTypes...)
}

// MayOutliveSetUp reports whether a function is written in a method that a container runs at start-up, and so may
// run long after that has returned.
func MayOutliveSetUp(m *program.Method) bool {
	return m.Parent != nil && m.Parent.Kind == program.Ordinary && !m.Parent.Static && isSetUp(m.Parent)
}

// AltersStatements reports whether a class is a plug-in that a database library runs on what it sends.
func AltersStatements(c *program.Class) bool {
	return c.Type().IsA("org.apache.ibatis.plugin.Interceptor", "org.apache.ibatis.type.TypeHandler", "org.apache.ibatis.type.BaseTypeHandler",
		"com.baomidou.mybatisplus.extension.plugins.inner.InnerInterceptor", "com.mysql.cj.interceptors.QueryInterceptor", "org.hibernate.resource.jdbc.spi.StatementInspector")
}
