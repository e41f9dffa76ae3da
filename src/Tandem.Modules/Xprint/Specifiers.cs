using Tandem.Modules.Pv;
using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.Xprint;

/// <summary>The specifiers of two letters. Most are a variable of <c>pv</c>, which need not be loaded.</summary>
internal static class Specifiers
{
    /// <summary>Null if the letters name none.</summary>
    public static Operand? Find(string letters, Network network)
    {
        if ((OfMessage(letters) ?? OfRequest(letters) ?? OfServer(letters)) is { } read)
        {
            return new ComputedVariable(machine => read((Run)machine));
        }

        return OfHost(letters, network) is { } text ? new Constant(Text.From(text)) : null;
    }

    /// <summary>Whether any of them starts with this letter.</summary>
    public static bool IsInitial(byte letter) => "bcdfHmnpRrsTtu"u8.Contains(letter);

    private static Func<Run, Value>? OfMessage(string letters) => letters switch
    {
        "ci" => MessageVariables.CallId,
        "cs" => MessageVariables.Sequence,
        "ct" => AddressHeaderVariables.ContactHeader,
        "fu" => PartyVariables.FromUri,
        "ft" => PartyVariables.FromTag,
        "tu" => PartyVariables.ToUri,
        "tt" => PartyVariables.ToTag,
        "rt" => AddressHeaderVariables.ReferredUri,
        "ua" => MessageVariables.UserAgent,
        "rs" => ReplyVariables.Status,
        "rr" => ReplyVariables.Reason,
        "mb" => MessageVariables.Bytes,
        "ml" => MessageVariables.Length,
        "mf" => FlagVariables.MessageFlags,
        "mi" => MessageVariables.Id,
        "mx" => static run => Hexadecimal(run, run.Id),
        "si" => SourceVariables.Address,
        "sp" => SourceVariables.Port,
        "Ri" => SourceVariables.LocalAddress,
        "Rp" => SourceVariables.LocalPort,
        _ => null,
    };

    /// <summary>These are null in a reply.</summary>
    private static Func<Run, Value>? OfRequest(string letters)
    {
        Func<Run, Value>? read = letters switch
        {
            "rm" => MessageVariables.Method,
            "ru" => RequestUriVariables.Uri,
            "nh" => DestinationVariables.NextHop,
            "br" => BranchVariables.First,
            "bR" => static run => BranchVariables.All(run).Text,
            "ds" => BranchVariables.DestinationSet,
            _ => null,
        };
        return read is null ? null : run => run.Message.IsRequest ? read(run) : Value.Null;
    }

    private static Func<Run, Value>? OfServer(string letters) => letters switch
    {
        "pp" => static _ => Environment.ProcessId,
        "px" => static run => Hexadecimal(run, Environment.ProcessId),
        "Ts" => TimeVariables.Seconds,
        "Tx" => static run => Hexadecimal(run, run.Time.ToUnixTimeSeconds()),
        "Tf" => TimeVariables.Spelled,
        "uq" => static run => run.Arena.Copy($"{run.Worker.Random.NextInt64():x16}"),
        _ => null,
    };

    private static string? OfHost(string letters, Network network) => letters switch
    {
        "Hf" => System.Net.Dns.GetHostName(),
        "Hn" => System.Net.Dns.GetHostName().Split('.')[0],
        "Hd" => System.Net.Dns.GetHostName().Split('.', 2).ElementAtOrDefault(1) ?? "",
        "Hi" => HostAddress(network).ToString(),
        _ => null,
    };

    // The interfaces tell without a query to DNS, which could hold up the load.
    private static IpAddress HostAddress(Network network) => network.LocalAddresses
        .Select(local => local.Address)
        .OrderBy(address => (address.IsLoopback, address.IsV6))
        .FirstOrDefault(IpAddress.Loopback);

    private static Text Hexadecimal(Run run, long number) => run.Arena.Copy($"{number:x8}");
}
