import com.fasterxml.jackson.core.JsonFactory;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.Executors;
import org.apache.tika.Tika;
import org.apache.tika.io.TikaInputStream;
import org.apache.tika.metadata.Metadata;
import org.apache.tika.metadata.TikaCoreProperties;
import org.apache.tika.parser.AutoDetectParser;
import org.apache.tika.parser.ParseContext;
import org.apache.tika.parser.RecursiveParserWrapper;
import org.apache.tika.parser.ocr.TesseractOCRConfig;
import org.apache.tika.parser.pdf.PDFParserConfig;
import org.apache.tika.sax.BasicContentHandlerFactory;
import org.apache.tika.sax.BasicContentHandlerFactory.HANDLER_TYPE;
import org.apache.tika.sax.RecursiveParserWrapperHandler;

/** Tika server's `GET /version` and `PUT /rmeta/text`, in front of Tika's real parsers. It compiles with 3 and 4. */
public class TikaDouble {
  static final String VERSION = Tika.getString();
  static final RecursiveParserWrapper PARSER = new RecursiveParserWrapper(new AutoDetectParser());

  public static void main(String[] args) throws IOException {
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[0])), 0);
    server.setExecutor(Executors.newCachedThreadPool());
    server.createContext("/", exchange -> {
      try (exchange) {
        switch (exchange.getRequestMethod() + " " + exchange.getRequestURI()) {
          case "GET /version" -> {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(VERSION.getBytes());
          }
          case "PUT /rmeta/text" -> send(exchange, parse(exchange.getRequestHeaders(), exchange.getRequestBody().readAllBytes()));
          default -> exchange.sendResponseHeaders(404, -1);
        }
      }
    });
    server.start();
  }

  static List<Metadata> parse(Headers headers, byte[] file) {
    var metadata = new Metadata();
    var disposition = headers.getFirst("Content-Disposition");
    if (disposition != null) metadata.set(TikaCoreProperties.RESOURCE_NAME_KEY, disposition.replaceAll(".*filename=|\"", ""));
    var context = new ParseContext();
    var writeLimit = -1;
    var pdf = new PDFParserConfig();
    context.set(PDFParserConfig.class, pdf);
    // Version 4 ignores these headers.
    if (VERSION.startsWith("Apache Tika 3")) {
      var ocr = new TesseractOCRConfig();
      if (headers.containsKey("X-Tika-OCRLanguage")) ocr.setLanguage(headers.getFirst("X-Tika-OCRLanguage"));
      ocr.setSkipOcr("true".equals(headers.getFirst("X-Tika-OCRskipOcr")));
      context.set(TesseractOCRConfig.class, ocr);
      if (headers.containsKey("writeLimit")) writeLimit = Integer.parseInt(headers.getFirst("writeLimit"));
      pdf.setDetectAngles("true".equals(headers.getFirst("X-Tika-PDFdetectAngles")));
    } else {
      // The setting that the extractor's README asks of a version 4 server.
      pdf.setDetectAngles(true);
    }
    var handler = new RecursiveParserWrapperHandler(new BasicContentHandlerFactory(HANDLER_TYPE.TEXT, writeLimit, true, context));
    try (var input = TikaInputStream.get(file)) {
      PARSER.parse(input, handler, metadata, context);
    } catch (Exception recorded) {
      // It is in the container's metadata, and goes out with status 200.
    }
    return handler.getMetadataList();
  }

  static void send(HttpExchange exchange, List<Metadata> parts) throws IOException {
    exchange.sendResponseHeaders(200, 0);
    try (var json = new JsonFactory().createGenerator(exchange.getResponseBody())) {
      json.writeStartArray();
      for (var part : parts) {
        json.writeStartObject();
        for (var name : part.names()) {
          var values = part.getValues(name);
          json.writeFieldName(name);
          if (values.length == 1) json.writeString(values[0]);
          else json.writeArray(values, 0, values.length);
        }
        json.writeEndObject();
      }
      json.writeEndArray();
    }
  }
}
