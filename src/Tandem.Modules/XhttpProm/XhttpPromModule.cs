using Tandem.Data;
using Tandem.Modules.Xhttp;
using Tandem.Script.Binding;

namespace Tandem.Modules.XhttpProm;

[Module("xhttp_prom", About = "Keeps the script's own metrics, and gives them to Prometheus over a SIP port.")]
[NoEffect("xhttp_prom_buf_size")]
internal sealed class XhttpPromModule(Server server, Scope scope, ScriptMetrics metrics, ExpositionSettings settings)
    : Module
{
    private static readonly Text ContentType = Text.From("text/plain; version=0.0.4");
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    // Answers are written aside, one at a time, so that no number of scrapes holds up a call.
    private readonly Turnstile _writing = new(1);

    /// <summary>Whether the URL of the HTTP request is <c>/metrics</c>.</summary>
    [Function("prom_check_uri")]
    public static bool AsksForMetrics(Run run) =>
        run.Message.IsHttp && run.Message[run.Message.RequestUri].SequenceEqual("/metrics"u8);

    /// <summary>Answers the HTTP request with the metrics, and ends the script.</summary>
    [Function("prom_dispatch")]
    public async ValueTask<int> DispatchAsync(Run run)
    {
        if (!run.Message.IsHttp)
        {
            return run.Fail("the message is not an HTTP request");
        }

        if (!await _writing.EnterAsync(new Deadline(run.Worker.Loop, LongestWait)))
        {
            return Refuse(run, 503, "too many requests for the metrics are waiting");
        }

        string? text;
        try
        {
            text = await server.Network.RunBlocking(() => new Exposition(server, settings).Whole(metrics));
        }
        finally
        {
            _writing.Leave();
        }

        if (text is null)
        {
            return Refuse(run, 500, Exposition.TooLong);
        }

        return XhttpModule.Reply(run, 200, Text.From("OK"), ContentType, Text.From(text, Origin.Message)) ? 0 : -1;
    }

    public override void Validate()
    {
        if (!scope.Modules.IsLoaded("xhttp"))
        {
            throw new ConfigException("xhttp_prom needs the module xhttp", "add `loadmodule \"xhttp.so\"`");
        }
    }

    private static int Refuse(Run run, int code, string reason)
    {
        XhttpModule.Reply(run, code, new Text([.. ReasonPhrase.Of(code)]), ContentType, Text.From(reason + "\n"));
        return run.Fail(reason);
    }
}
