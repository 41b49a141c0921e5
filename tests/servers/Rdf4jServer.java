import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.*;
import java.net.*;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Executors;
import org.eclipse.rdf4j.query.resultio.sparqljson.SPARQLResultsJSONWriter;
import org.eclipse.rdf4j.repository.sail.SailRepository;
import org.eclipse.rdf4j.rio.RDFFormat;
import org.eclipse.rdf4j.sail.nativerdf.NativeStore;

/** RDF4J's native store as an endpoint. A PUT of TriG replaces its content. */
public class Rdf4jServer {
  public static void main(String[] arguments) throws IOException {
    System.setProperty("sun.net.httpserver.nodelay", "true");
    var repository = new SailRepository(new NativeStore(new File("database")));
    var address = new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0]));
    var server = HttpServer.create(address, 0);
    server.createContext("/", exchange -> {
      var answer = new ByteArrayOutputStream();
      int status = 200;
      try {
        respond(repository, exchange, answer);
        exchange.getResponseHeaders().add("Content-Type", "application/sparql-results+json");
      } catch (RuntimeException | StackOverflowError error) {
        status = error.toString().contains("QueryInterrupted") ? 503 : 400;
        answer.reset();
        answer.write(error.toString().getBytes(StandardCharsets.UTF_8));
      }
      exchange.sendResponseHeaders(status, answer.size());
      answer.writeTo(exchange.getResponseBody());
      exchange.close();
    });
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
  }

  static void respond(SailRepository repository, HttpExchange exchange, OutputStream answer)
      throws IOException {
    try (var connection = repository.getConnection()) {
      if (exchange.getRequestMethod().equals("PUT")) {
        connection.clear();
        connection.add(exchange.getRequestBody(), "http://example.org/", RDFFormat.TRIG);
        return;
      }
      String form = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
      if (form.startsWith("update=")) {
        connection.prepareUpdate(URLDecoder.decode(form.substring(7), StandardCharsets.UTF_8)).execute();
        return;
      }
      String text = form.replaceAll("^(.*&)?query=([^&]*).*", "$2");
      var query = connection.prepareTupleQuery(URLDecoder.decode(text, StandardCharsets.UTF_8));
      query.setMaxExecutionTime(30);
      query.evaluate(new SPARQLResultsJSONWriter(answer));
    }
  }
}
