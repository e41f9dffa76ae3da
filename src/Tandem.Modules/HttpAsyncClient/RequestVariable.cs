using Tandem.Data.Http;
using Tandem.Modules.HttpClient;
using Tandem.Script.Variables;

namespace Tandem.Modules.HttpAsyncClient;

[Module(HttpAsyncSettings.Name)]
internal sealed class RequestVariable(HttpAsyncSettings settings)
{
    private static readonly Dictionary<string, Setter> Setters = new()
    {
        ["all"] = (next, value, usual) => value.IsNull ? usual : next,

        // As in Kamailio, null takes no header back (own/http_async_client/request.flow).
        ["hdr"] = (next, value, _) => value.IsNull ? next : AddHeaders(next, value.Text),
        ["body"] = OfText((next, value) => next with { Body = value.Text.Keep() }),
        ["method"] = (next, value, _) => value.IsNull ? next with { Method = null } : SetMethod(next, $"{value}"),
        ["timeout"] = OfNumber((next, usual, number) =>
            next with { Limit = number is { } set ? HttpAsyncSettings.LimitOf(set) : usual.Limit }),
        ["suspend"] = OfNumber((next, _, number) => next with { Suspends = number != 0 }),
        ["follow_redirect"] = OfNumber((next, usual, number) =>
            next with { FollowsRedirects = number is null ? usual.FollowsRedirects : number != 0 }),
        ["username"] = OfText((next, value) => next with { User = StringOf(value) }),
        ["password"] = OfText((next, value) => next with { Password = StringOf(value) }),
        ["authmethod"] = OfNumber((next, usual, number) =>
            HttpLogin.MethodsOf(number ?? (long)usual.AuthMethods).TryGet(out AuthMethods methods, out Refusal? refusal)
                ? next with { AuthMethods = methods }
                : refusal),
        ["tls_client_cert"] = OfText(
            (next, value) => next with { Tls = next.Tls with { Certificate = StringOf(value) } }),
        ["tls_client_key"] = OfText((next, value) => next with { Tls = next.Tls with { Key = StringOf(value) } }),
        ["tls_ca_path"] = OfText(
            (next, value) => next with { Tls = next.Tls with { AuthorityFolder = StringOf(value) } }),
        ["tcp_keepalive"] = OfNumber((next, usual, number) =>
            next with { KeepsAlive = number is null ? usual.KeepsAlive : number != 0 }),
        ["tcp_ka_idle"] = OfNumber((next, usual, number) =>
            next with { KeepAliveIdle = Seconds(number ?? usual.KeepAliveIdle) }),
        ["tcp_ka_interval"] = OfNumber((next, usual, number) =>
            next with { KeepAliveInterval = Seconds(number ?? usual.KeepAliveInterval) }),
    };

    private delegate Parsed<NextRequest> Setter(NextRequest next, Value value, NextRequest usual);

    /// <summary>
    /// Sets, for the run's next request: <c>method</c>, <c>hdr</c> (one more each time), <c>body</c>, <c>timeout</c>,
    /// <c>suspend</c>, <c>follow_redirect</c>, <c>username</c>, <c>password</c>, <c>authmethod</c>,
    /// <c>tls_client_cert</c>, <c>tls_client_key</c>, <c>tls_ca_path</c>, <c>tcp_keepalive</c>, <c>tcp_ka_idle</c> or
    /// <c>tcp_ka_interval</c>. Null for <c>all</c> resets them.
    /// </summary>
    [Variable("http_req", Key = "key", IsWritable = true)]
    public Parsed<Variable> Bind(VariableSite site) => Setters.TryGetValue(site.Key, out Setter? setter)
        ? new ComputedVariable(_ => Value.Null, (machine, value) => Set((Run)machine, setter, value))
        : new Refusal($"`$http_req` has no key `{site.Key}`", $"the keys are {string.Join(", ", Setters.Keys)}");

    private static Setter OfText(Func<NextRequest, Value, NextRequest> set) =>
        (next, value, _) => value.IsNumber ? new Refusal("this key takes text, not a number") : set(next, value);

    private static Setter OfNumber(Func<NextRequest, NextRequest, long?, Parsed<NextRequest>> set) =>
        (next, value, usual) => value.IsNull || value.TryGetNumber(out _)
            ? set(next, usual, value.IsNull ? null : value.Number)
            : new Refusal("this key takes a number");

    private static string? StringOf(Value value) => HttpSettings.OrNull($"{value.Text}");

    private static int Seconds(long number) => (int)Math.Clamp(number, 0, NextRequest.MaxKeepAliveSeconds);

    private static Parsed<NextRequest> SetMethod(NextRequest next, string method) =>
        method.ToUpperInvariant() is "GET" or "POST" or "PUT" or "DELETE" or "PATCH" or "HEAD" or "OPTIONS"
            ? next with { Method = method.ToUpperInvariant() }
            : new Refusal("the method is none of GET, POST, PUT, DELETE, PATCH, HEAD and OPTIONS");

    private static Parsed<NextRequest> AddHeaders(NextRequest next, Text lines)
    {
        if (!ScriptHeaders.Parse(lines).TryGet(out List<HttpHeader>? headers, out Refusal? refusal))
        {
            return refusal;
        }

        return next.Headers.Count + headers.Count <= NextRequest.MaxHeaders
            ? next with { Headers = next.Headers.AddRange(headers) }
            : new Refusal($"a request cannot have more than {NextRequest.MaxHeaders} headers");
    }

    private bool Set(Run run, Setter setter, Value value)
    {
        RequestState state = run.State<RequestState>();
        NextRequest usual = settings.Usual;
        if (!setter(state.Next ?? usual, value, usual).TryGet(out NextRequest? next, out Refusal? refusal))
        {
            run.Error($"$http_req: {refusal.Message}");
            return false;
        }

        state.Next = next;
        return true;
    }
}
