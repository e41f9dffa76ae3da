using Tandem.Modules.TextOps;
using Tandem.Script.Runtime;

namespace Tandem.Modules.Xhttp;

[Module("xhttp", About = "Gives the HTTP requests that come to a TCP or TLS port to event_route[xhttp:request].")]
[Refused(MemberKind.Parameter, "as in Kamailio, it needs a KEMI engine; use the event route", "event_callback")]
[Raises("xhttp:request")]
internal sealed class XhttpModule(RoutingProgram program) : Module
{
    private readonly Route? _route = program.FindEventRoute("xhttp:request");

    /// <summary>The route does not run for a URL that matches.</summary>
    [Parameter("url_skip")]
    public LinePattern? Skipped { get; set; }

    /// <summary>The route runs only for a URL that matches.</summary>
    [Parameter("url_match")]
    public LinePattern? Wanted { get; set; }

    /// <summary>Answers the request. The type and the body may be empty.</summary>
    [Function("xhttp_reply", Routes.Request)]
    public static bool Reply(Run run, int code, Text reason, Text contentType, Text body)
    {
        if (code is < 100 or > 699)
        {
            run.Error($"{code} is not a status code");
            return false;
        }

        if (contentType.Span.ContainsAny((byte)'\r', (byte)'\n'))
        {
            run.Error("a content type cannot hold a line end");
            return false;
        }

        if (!contentType.IsEmpty)
        {
            run.ReplyHeaders.Write("Content-Type: "u8);
            run.ReplyHeaders.WriteLine(contentType.Span);
        }

        run.ReplyBody = body;
        return StatelessReply.Send(run, code, reason.Span);
    }

    /// <summary>The URL of the request, with its query.</summary>
    [Variable("hu")]
    [FromSender]
    public static Value Url(Run run) => run.ValueOf(run.Message.RequestUri);

    /// <summary>A URL up to its <c>?</c>.</summary>
    [Transformation("url.path")]
    public static Value PathOf(Text url) => url.Span.IndexOf((byte)'?') is >= 0 and var mark ? url[..mark] : url;

    /// <summary>What follows the <c>?</c> of a URL.</summary>
    [Transformation("url.querystring")]
    public static Value QueryOf(Text url) =>
        url.Span.IndexOf((byte)'?') is >= 0 and var mark ? url[(mark + 1)..] : Text.Empty;

    public override void Start()
    {
        if (_route is null)
        {
            program.Server.Log.Write(LogLevel.Warning, "xhttp", "there is no event_route[xhttp:request]");
        }
        else
        {
            program.Events.HttpRequestIn.Add(RouteAsync);
        }
    }

    private async ValueTask<bool> RouteAsync(Run run)
    {
        Text url = run.TextOf(run.Message.RequestUri);
        if (Skipped?.Pattern.IsMatch(url.Span) == true || Wanted?.Pattern.IsMatch(url.Span) == false)
        {
            return true;
        }

        await run.RunAsync(_route!);
        return false;
    }
}
