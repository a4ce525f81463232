package library

import "elia/analyzer/internal/java/program"

// commonModels are of widely used libraries that have nothing to do with the database.
var commonModels = []row{
	// Logging and metrics.
	{"org.slf4j.* org.slf4j.spi.* org.apache.commons.logging.* org.apache.log4j.* org.apache.logging.log4j.* org.jboss.logging.*", "", is(Reads)},
	{"org.slf4j.MDC org.apache.logging.log4j.ThreadContext", "", is(Unknown)},
	{"io.micrometer.core.instrument.*", "", is(Stores)},
	{"net.logstash.logback.argument.StructuredArguments net.logstash.logback.marker.Markers", "", is(Serialises)},
	{"io.opentelemetry.api.trace.Span SpanBuilder Tracer", "", is(Reads)},
	{"org.apache.shiro.SecurityUtils org.apache.shiro.subject.Subject", "getSubject getPrincipal getPrincipals getSession isAuthenticated", is(Stores)},

	// Clients of other servers serialise what they send.
	{"org.springframework.kafka.core.KafkaTemplate org.springframework.amqp.rabbit.core.RabbitTemplate org.springframework.amqp.core.AmqpTemplate " +
		"org.springframework.jms.core.JmsTemplate org.springframework.web.client.RestTemplate org.springframework.messaging.simp.SimpMessagingTemplate " +
		"org.springframework.data.redis.core.* org.springframework.mail.* org.springframework.mail.javamail.*", "", is(Serialises)},
	{"javax.mail.* javax.mail.internet.* jakarta.mail.* jakarta.mail.internet.*", "", is(Keeps)},
	{"org.springframework.retry.support.RetryTemplate", "execute", is(Stores)},

	// Strings, checks and collections.
	{"org.apache.commons.lang3.StringUtils StringEscapeUtils Validate BooleanUtils RandomStringUtils org.apache.commons.lang3.math.* " +
		"org.apache.commons.lang3.time.* org.apache.commons.lang.StringUtils StringEscapeUtils Validate org.apache.commons.lang.math.* " +
		"org.apache.commons.lang.time.* org.apache.commons.text.StringEscapeUtils org.apache.commons.codec.binary.* org.apache.commons.codec.digest.* " +
		"com.google.common.base.Strings Joiner org.springframework.util.StringUtils Assert ObjectUtils DigestUtils StopWatch " +
		"cn.hutool.core.util.StrUtil com.alibaba.druid.util.StringUtils org.joda.time.*", "", is(Reads)},
	{"org.apache.commons.lang3.ArrayUtils ObjectUtils org.apache.commons.lang3.tuple.* org.apache.commons.collections.CollectionUtils MapUtils " +
		"org.apache.commons.collections4.CollectionUtils MapUtils ListUtils com.google.common.base.Preconditions Objects MoreObjects " +
		"com.google.common.collect.ImmutableList ImmutableSet ImmutableMap org.springframework.util.CollectionUtils cn.hutool.core.collection.CollUtil", "", is(Stores)},
	{"org.springframework.util.ObjectUtils", "addObjectToArray toObjectArray unwrapOptional", is(Stores)},
	{"org.apache.commons.lang3.Validate org.apache.commons.lang.Validate", "notNull notEmpty", is(Stores)},
	{"com.google.common.collect.* com.google.common.base.* com.google.common.cache.* com.github.benmanes.caffeine.cache.* org.apache.commons.io.*", "", is(Keeps)},
	{"org.apache.commons.io.IOUtils", "close closeQuietly", closes},
	{"javax.inject.Provider jakarta.inject.Provider javax.enterprise.inject.Instance jakarta.enterprise.inject.Instance", "", is(Stores)},

	// Serialisers call getters. Deserialisers and bean mappers may also fill an object that they are given.
	{"com.fasterxml.jackson.databind.ObjectMapper ObjectWriter tools.jackson.databind.ObjectMapper", "writeValueAsString writeValueAsBytes valueToTree convertValue", is(Serialises)},
	{"com.google.gson.Gson com.alibaba.fastjson.JSON JSONObject JSONArray com.alibaba.fastjson2.JSON JSONObject cn.hutool.json.JSONUtil", "toJSON toJSONString toJsonStr toJsonTree", is(Serialises)},
	{"com.google.gson.Gson", "toJson", serialisesFirst},
	{"com.fasterxml.jackson.databind.ObjectMapper", "writeValue", is(Changes)},
	{"org.apache.commons.lang3.builder.ToStringBuilder EqualsBuilder HashCodeBuilder ReflectionToStringBuilder", "", is(Serialises)},
	{"com.fasterxml.jackson.databind.* com.fasterxml.jackson.databind.node.* com.google.gson.* com.alibaba.fastjson.* com.alibaba.fastjson2.* " +
		"org.json.* net.sf.json.* cn.hutool.json.* org.apache.commons.beanutils.* org.modelmapper.* cn.hutool.core.bean.*", "", is(Changes)},
	{"org.apache.commons.beanutils.BeanUtils PropertyUtils", "copyProperties populate", readsArgument(1)},
	{"org.springframework.beans.BeanUtils cn.hutool.core.bean.BeanUtil org.modelmapper.ModelMapper", "copyProperties toBean map", readsArgument(0)},
	{"javax.validation.Validator jakarta.validation.Validator", "", is(Serialises)},
	{"com.alibaba.fastjson.JSONObject JSONArray com.alibaba.fastjson2.JSONObject JSONArray", "<init> put add get containsKey size", is(Stores)},

	// Events. The call graph has the listeners, which may change the event.
	{"com.google.common.eventbus.EventBus javax.enterprise.event.Event jakarta.enterprise.event.Event", "post fire", is(Changes)},
	{"com.google.common.eventbus.EventBus", "<init> register unregister", is(Stores)},

	// Aspects. What proceed runs is the advised method, which its caller has counted.
	{"org.aspectj.lang.* org.aspectj.lang.reflect.* org.aopalliance.intercept.MethodInvocation javax.interceptor.InvocationContext " +
		"jakarta.interceptor.InvocationContext org.springframework.cglib.proxy.MethodProxy net.sf.cglib.proxy.MethodProxy", "", is(Stores)},
}

// serialisesFirst models a method that returns the text, or else writes it to a further argument.
func serialisesFirst(call *program.Call) Effect {
	if len(call.Args) > 1 {
		return effectOf(Changes)
	}
	return effectOf(Serialises)
}

// readsArgument returns the model of a method that copies from one argument, and may change the others.
func readsArgument(i int) modelFunc {
	return func(*program.Call) Effect {
		e := effectOf(Changes)
		e.Unchanged = 1 << i
		return e
	}
}
