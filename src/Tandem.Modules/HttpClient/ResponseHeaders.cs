using Tandem.Data.Http;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.HttpClient;

/// <summary>The headers of the last response. Like <c>$var</c> they belong to the worker.</summary>
[Module(HttpClientModule.Name)]
internal sealed class ResponseHeaders(HttpClientModule module)
{
    private readonly int _modeSlot = module.SlotOf("keeps headers");
    private readonly int _slot = module.SlotOf("headers");

    /// <summary>The text for a code that a request gave.</summary>
    [Variable("curlerror", Key = "code")]
    public static Parsed<Variable> Error(VariableSite site) => Format.Parse(site.Inner?.Trim() ?? default, site.Scope)
        .TryGet(out Format? code, out Refusal? refusal)
        ? new ComputedVariable(machine => machine.Arena.Copy(CurlCodes.Describe(code.Evaluate(machine).Number)))
        : refusal;

    /// <summary>A header of this worker's last response, if headers are kept.</summary>
    [Variable("httprhdr", Key = "name")]
    public Parsed<Variable> Header(VariableSite site) => Format.Parse(site.Inner?.Trim() ?? default, site.Scope)
        .TryGet(out Format? name, out Refusal? refusal)
        ? new ComputedVariable(machine => Read(machine, $"{name.Evaluate(machine)}"))
        : refusal;

    /// <summary>With 1 this worker keeps the headers of responses. With 0 it stops, and forgets them.</summary>
    [Function("http_client_response_headers_set")]
    public void SetMode(Run run, int mode)
    {
        run.Locals.Write(_modeSlot, mode);
        if (mode == 0)
        {
            Clear(run);
        }
    }

    /// <summary>Forgets the headers of the last response.</summary>
    [Function("http_client_response_headers_clear")]
    public void Clear(Run run) => run.Locals.ExchangeObject(_slot, null);

    public void Keep(Run run, HttpAnswer answer)
    {
        Value mode = run.Locals.Read(_modeSlot, run.Arena);
        bool keeps = mode.IsNull ? module.KeepsHeaders : mode.Number != 0;
        run.Locals.ExchangeObject(_slot, keeps ? answer with { Body = [] } : null);
    }

    private Value Read(Machine machine, string name) =>
        (machine.Locals.ReadObject(_slot) as HttpAnswer)?.ValuesOf(name).FirstOrDefault() is { } value
            ? HttpAnswer.TextOf(value)
            : Value.Null;
}
