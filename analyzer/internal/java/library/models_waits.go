package library

import "elia/analyzer/model"

// waitRow names methods that wait for something other than the database. It is written like a [row],
// but always names its methods. No plan depends on one: it only leads to a warning.
type waitRow struct {
	types, methods string
	kind           model.WaitKind
}

const (
	urlRequests  = "connect getInputStream getOutputStream getContent getResponseCode getResponseMessage getHeaderField getHeaderFields"
	restRequests = "getForObject getForEntity postForObject postForEntity postForLocation patchForObject put delete headForHeaders optionsForAllow exchange execute"
)

// waitRows leave out caches such as Redis, whose calls are meant to cost no more than a statement.
var waitRows = []waitRow{
	{"java.lang.Thread java.util.concurrent.TimeUnit", "sleep", model.Sleeps},
	{"java.util.concurrent.locks.LockSupport", "parkNanos parkUntil", model.Sleeps},
	{"com.google.common.util.concurrent.Uninterruptibles", "sleepUninterruptibly", model.Sleeps},
	{"org.apache.commons.lang3.ThreadUtils", "sleep sleepQuietly", model.Sleeps},
	{"cn.hutool.core.thread.ThreadUtil", "sleep safeSleep", model.Sleeps},

	{"java.lang.Object", "wait", model.AwaitsThread},
	{"java.lang.Thread java.util.concurrent.CompletableFuture ForkJoinTask", "join", model.AwaitsThread},
	{"java.util.concurrent.Future", "get", model.AwaitsThread},
	{"java.util.concurrent.CountDownLatch CyclicBarrier java.util.concurrent.locks.Condition", "await", model.AwaitsThread},
	{"java.util.concurrent.ExecutorService", "invokeAll invokeAny awaitTermination", model.AwaitsThread},
	{"java.util.concurrent.BlockingQueue", "take", model.AwaitsThread},
	{"reactor.core.publisher.Mono", "block blockOptional", model.AwaitsThread},
	{"reactor.core.publisher.Flux", "blockFirst blockLast", model.AwaitsThread},
	{"java.lang.Process", "waitFor", model.AwaitsProcess},

	{"javax.mail.Transport jakarta.mail.Transport", "send sendMessage connect", model.SendsMail},
	{"org.springframework.mail.MailSender org.springframework.mail.javamail.JavaMailSender JavaMailSenderImpl", "send", model.SendsMail},
	{"org.apache.commons.mail.Email SimpleEmail HtmlEmail MultiPartEmail", "send sendMimeMessage", model.SendsMail},
	{"cn.hutool.extra.mail.MailUtil", "send sendText sendHtml", model.SendsMail},
	{"com.sendgrid.SendGrid", "api", model.SendsMail},
	{"software.amazon.awssdk.services.ses.SesClient", "sendEmail sendRawEmail", model.SendsMail},

	{"java.net.URL", "openStream getContent", model.CallsNetwork},
	{"java.net.URLConnection HttpURLConnection javax.net.ssl.HttpsURLConnection", urlRequests, model.CallsNetwork},
	{"java.net.Socket java.nio.channels.SocketChannel", "connect", model.CallsNetwork},
	{"java.net.Socket", "<init>", model.CallsNetwork},
	{"java.net.http.HttpClient", "send", model.CallsNetwork},
	{"org.springframework.web.client.RestTemplate RestOperations", restRequests, model.CallsNetwork},
	{"org.springframework.ws.client.core.WebServiceTemplate", "marshalSendAndReceive sendSourceAndReceiveToResult", model.CallsNetwork},
	{"org.apache.http.client.HttpClient org.apache.http.impl.client.CloseableHttpClient DefaultHttpClient " +
		"org.apache.hc.client5.http.classic.HttpClient org.apache.hc.client5.http.impl.classic.CloseableHttpClient okhttp3.Call retrofit2.Call", "execute", model.CallsNetwork},
	{"org.apache.commons.httpclient.HttpClient", "executeMethod", model.CallsNetwork},
	{"cn.hutool.http.HttpUtil", "get post downloadFile downloadString", model.CallsNetwork},
	{"cn.hutool.http.HttpRequest", "execute", model.CallsNetwork},
	{"org.apache.commons.net.ftp.FTPClient", "connect storeFile retrieveFile", model.CallsNetwork},
	{"org.springframework.jms.core.JmsTemplate org.springframework.amqp.core.AmqpTemplate org.springframework.amqp.rabbit.core.RabbitTemplate",
		"send convertAndSend sendAndReceive convertSendAndReceive receive receiveAndConvert", model.CallsNetwork},
	{"javax.jms.MessageProducer jakarta.jms.MessageProducer", "send", model.CallsNetwork},
	{"software.amazon.awssdk.services.s3.S3Client com.amazonaws.services.s3.AmazonS3 com.aliyun.oss.OSS OSSClient", "putObject getObject deleteObject copyObject", model.CallsNetwork},
	{"io.minio.MinioClient", "putObject getObject removeObject", model.CallsNetwork},
	{"com.stripe.model.Charge PaymentIntent Refund", "create retrieve", model.CallsNetwork},
	{"com.alipay.api.AlipayClient", "execute", model.CallsNetwork},
	{"com.github.binarywang.wxpay.service.WxPayService", "createOrder unifiedOrder queryOrder refund", model.CallsNetwork},
}

// chainedWaitRows are for libraries with no signatures, where only the first call of a chain such as
// client.newCall(request).execute() has a known type. types is that type, and methods may come anywhere after it.
var chainedWaitRows = []waitRow{
	{"java.net.URL URI", urlRequests + " openStream", model.CallsNetwork},
	{"java.net.http.HttpClient", "send", model.CallsNetwork},
	{"org.springframework.web.client.RestClient", "retrieve exchange", model.CallsNetwork},
	{"org.springframework.web.reactive.function.client.WebClient", "block blockOptional blockFirst blockLast", model.CallsNetwork},
	{"org.springframework.kafka.core.KafkaTemplate org.apache.kafka.clients.producer.Producer KafkaProducer", "get join", model.CallsNetwork},
	{"okhttp3.OkHttpClient org.apache.http.impl.client.HttpClients HttpClientBuilder org.apache.hc.client5.http.impl.classic.HttpClients HttpClientBuilder " +
		"cn.hutool.http.HttpRequest HttpUtil", "execute", model.CallsNetwork},
	{"org.jsoup.Jsoup", "post execute", model.CallsNetwork},
}

// remoteInterfaces are the annotations of interfaces whose methods a framework turns into requests.
var remoteInterfaces = []string{"org.springframework.cloud.openfeign.FeignClient", "org.eclipse.microprofile.rest.client.inject.RegisterRestClient"}

// callingTypes run the functions that they are given on the caller's thread, though their effect does not say so.
var callingTypes = []string{
	"java.util.stream.BaseStream", "org.springframework.transaction.support.TransactionOperations", "org.springframework.retry.support.RetryTemplate",
}
