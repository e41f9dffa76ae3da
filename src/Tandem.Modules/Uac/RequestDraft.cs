using Tandem.Script.Binding;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Uac;

/// <summary>The keys of <c>$uac_req</c>, by Kamailio's names less their underscores. Numbers come last.</summary>
internal enum DraftField
{
    Method,
    Ruri,
    Furi,
    Turi,
    Ouri,
    CallId,
    Hdrs,
    Body,
    Sock,
    AUser,
    APasswd,
    EvParam,
    EvRoute,
    EvCode,
    EvType,
    Flags,
    CSeqNo,
    FrTimeout,
    FrInvTimeout,
}

/// <summary>
/// The fields of <c>$uac_req</c>. Like <c>$var</c>, they belong to the worker and outlive the message.
/// </summary>
[Module("uac")]
internal sealed class RequestDraft(Scope scope)
{
    /// <summary>In <see cref="DraftField.Flags"/>: the password is HA1.</summary>
    public const int HashedPassword = 1;

    private static readonly string[] Keys =
    [
        "method", "ruri", "furi", "turi", "ouri", "callid", "hdrs", "body", "sock", "auser", "apasswd", "evparam",
        "evroute", "evcode", "evtype", "flags", "cseqno", "fr_timeout", "fr_inv_timeout",
    ];

    private readonly int[] _slots = [.. Keys.Select(key => scope.LocalNames.TryGetSlot($"uac_req:{key}", out int slot)
        ? slot
        : throw new ConfigException($"there are more than {LocalNames.Limit} variables"))];

    /// <summary>
    /// The request that <c>uac_req_send()</c> sends. Texts: <c>method</c>, <c>ruri</c>, <c>furi</c>, <c>turi</c>,
    /// <c>ouri</c> (the next hop), <c>callid</c>, <c>hdrs</c>, <c>body</c>, <c>sock</c>, <c>auser</c>, <c>apasswd</c>,
    /// <c>evparam</c>. Numbers: <c>evroute</c>, <c>cseqno</c>, <c>fr_timeout</c>, <c>fr_inv_timeout</c>, <c>flags</c>
    /// (1 if the password is HA1), and in <c>uac:reply</c>, <c>evcode</c> and <c>evtype</c> (2 for a timeout, else 1).
    /// Null for <c>all</c> empties them all.
    /// </summary>
    [Variable("uac_req", Key = "key", IsWritable = true)]
    public Parsed<Variable> Field(VariableSite site)
    {
        if (site.Key == "all")
        {
            return new ComputedVariable(_ => 0, Clear);
        }

        if (Array.IndexOf(Keys, site.Key) is not (>= 0 and var index))
        {
            return new Refusal($"$uac_req has no key `{site.Key}`", $"its keys are all, {string.Join(", ", Keys)}");
        }

        var field = (DraftField)index;
        return new ComputedVariable(machine => Read(machine, field), (machine, value) => Write(machine, field, value));
    }

    /// <summary>A copy of all fields that lasts, in the order of <see cref="DraftField"/>.</summary>
    internal Value[] Keep(Run run) => [.. Enum.GetValues<DraftField>().Select(field => Read(run, field).Keep())];

    internal void Restore(Run run, Value[] fields)
    {
        for (int i = 0; i < fields.Length; i++)
        {
            run.Locals.Write(_slots[i], fields[i]);
        }
    }

    private static bool IsNumber(DraftField field) => field >= DraftField.EvRoute;

    private static string? FindFault(DraftField field, Value value) => value switch
    {
        { IsNull: true } => null,
        { IsText: true } when IsNumber(field) => "takes a number",
        { IsNumber: true } when !IsNumber(field) => "takes text",
        { IsNumber: true, Number: < 0 or > int.MaxValue } => $"must be from 0 to {int.MaxValue}",
        { Number: > HashedPassword } when field == DraftField.Flags => $"has no flag but {HashedPassword}",
        { Text.Length: > Message.MaxLength } => $"cannot be longer than {Message.MaxLength} bytes",
        _ => null,
    };

    private Value Read(Machine machine, DraftField field) => machine.Locals.Read(_slots[(int)field], machine.Arena) switch
    {
        var value when IsNumber(field) => value.Number,
        { Text.IsEmpty: true } => Value.Null,
        var value => value,
    };

    private bool Write(Machine machine, DraftField field, Value value)
    {
        if (FindFault(field, value) is { } fault)
        {
            machine.Error($"$uac_req({Keys[(int)field]}) {fault}");
            return false;
        }

        if (field == DraftField.APasswd)
        {
            machine.Conceal(value);
        }

        machine.Locals.Write(_slots[(int)field], value);
        return true;
    }

    private bool Clear(Machine machine, Value value)
    {
        foreach (int slot in value.IsNull ? _slots : [])
        {
            machine.Locals.Write(slot, Value.Null);
        }

        return true;
    }
}
