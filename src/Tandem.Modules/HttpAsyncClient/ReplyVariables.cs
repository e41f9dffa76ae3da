using System.Text;
using Tandem.Data.Http;
using Tandem.Script.Variables;

namespace Tandem.Modules.HttpAsyncClient;

/// <summary>What the route that an answer has started sees. Elsewhere all but the id are null.</summary>
[Module(HttpAsyncSettings.Name)]
internal static class ReplyVariables
{
    /// <summary>The id of the run's last request, or of the one that was answered.</summary>
    [Variable("http_req_id")]
    public static Value Id(Run run) => run.State<RequestState>().Id;

    /// <summary>1 if a response came, whatever its status, and 0 if none did.</summary>
    [Variable("http_ok")]
    public static Value IsOk(Run run) => AnswerOf(run) is { } answer ? (answer.IsFailure ? 0 : 1) : Value.Null;

    /// <summary>Why none came: <c>TIMEOUT</c>, or a sentence.</summary>
    [Variable("http_err")]
    public static Value Error(Run run) => AnswerOf(run) is { IsFailure: true } answer
        ? Text.From(answer.Error == CurlCode.TimedOut ? "TIMEOUT" : answer.Detail, Origin.Service)
        : Value.Null;

    /// <summary>The response's status.</summary>
    [Variable("http_rs")]
    public static Value Status(Run run) => Read(run, response => response.Status);

    /// <summary>Its reason phrase.</summary>
    [Variable("http_rr")]
    public static Value Reason(Run run) => Read(run, response => HttpAnswer.TextOf(response.Reason));

    /// <summary>Its body.</summary>
    [Variable("http_rb")]
    public static Value Body(Run run) => Read(run, response => new Text(response.Body, Origin.Service));

    /// <summary>The bytes of its body.</summary>
    [Variable("http_bs")]
    public static Value BodySize(Run run) => Read(run, response => response.Body.Length);

    /// <summary>The whole response.</summary>
    [Variable("http_mb")]
    public static Value Whole(Run run) => Read(run, response =>
        new Text([.. Encoding.Latin1.GetBytes($"{response.Head}\r\n"), .. response.Body], Origin.Service));

    /// <summary>The bytes of the whole response.</summary>
    [Variable("http_ml")]
    public static Value WholeSize(Run run) => Read(run, response => response.Head.Length + 2 + response.Body.Length);

    /// <summary>A header of the response. An index counts those of that name, and <c>[*]</c> joins them.</summary>
    [Variable("http_hdr", Key = "name")]
    public static Parsed<Variable> Header(VariableSite site)
    {
        if (!Format.Parse(site.Inner?.Trim() ?? default, site.Scope).TryGet(out Format? name, out Refusal? refusal))
        {
            return refusal;
        }

        return new ComputedVariable(machine => Read((Run)machine, response =>
        {
            string[] values = [.. response.ValuesOf($"{name.Evaluate(machine)}")];
            int index = site.Index.Read(machine);
            string? value = site.Index.Kind == IndexKind.All && values is [_, ..]
                ? string.Join(',', values)
                : values.ElementAtOrDefault(index < 0 ? values.Length + index : index);
            return value is null ? Value.Null : HttpAnswer.TextOf(value);
        }));
    }

    /// <summary>
    /// The microseconds until a stage had ended: <c>lookup</c>, <c>connect</c>, <c>appconnect</c>, <c>pretransfer</c>,
    /// <c>starttransfer</c>, <c>redirect</c> or <c>total</c>.
    /// </summary>
    [Variable("http_time", Key = "stage")]
    public static Parsed<Variable> Time(VariableSite site)
    {
        Func<HttpTimes, long>? read = site.Key switch
        {
            "lookup" => times => times.Lookup,
            "connect" => times => times.Connect,
            "appconnect" => times => times.Handshake,
            "pretransfer" => times => Math.Max(times.Connect, times.Handshake),
            "starttransfer" => times => times.FirstByte,
            "redirect" => times => times.Redirects,
            "total" => times => times.Total,
            _ => null,
        };
        return read is null
            ? new Refusal(
                $"`$http_time` has no key `{site.Key}`",
                "the keys are lookup, connect, appconnect, pretransfer, starttransfer, redirect and total")
            : new ComputedVariable(machine => AnswerOf((Run)machine) is { } answer ? read(answer.Times) : Value.Null);
    }

    private static HttpAnswer? AnswerOf(Run run) => run.State<RequestState>().Answer;

    private static Value Read(Run run, Func<HttpAnswer, Value> part) =>
        AnswerOf(run) is { IsFailure: false } response ? part(response) : Value.Null;
}
