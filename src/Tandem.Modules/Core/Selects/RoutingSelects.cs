using System.Globalization;
using Tandem.Script.Operands;

namespace Tandem.Modules.Core;

/// <summary>The selects of where a message came from, and where it is to go.</summary>
[Module(ModuleAttribute.Core)]
internal static class RoutingSelects
{
    private delegate void BranchWriter(TextBuilder list, Target branch);

    /// <summary>The Request-URI as it now is, or a part of it.</summary>
    [Select("ruri")]
    [FromSender]
    public static Parsed<Operand> RequestUri(SelectSite site) => OfUri(site, static run => run.Target.Uri);

    /// <summary><c>$du</c>, or a part of it.</summary>
    [Select("dst_uri")]
    public static Parsed<Operand> DestinationUri(SelectSite site) =>
        OfUri(site, static run => run.Target.DestinationUri);

    /// <summary>
    /// <c>$du</c> or else the Request-URI; <c>src_ip</c> is the address that a request would leave from.
    /// </summary>
    [Select("next_hop")]
    public static Parsed<Operand> NextHop(SelectSite site) => Select.Words(site.Steps) is [_, "src_ip"]
        ? Select.Of(site, SendingAddress, Select.Whole)
        : OfUri(site, static run => run.Target.NextHop);

    /// <summary>The <c>ip</c>, <c>port</c> or <c>ip_port</c> that the message came from.</summary>
    [Select("src")]
    [IdentifiesSender]
    public static Parsed<Operand> Source(SelectSite site) => OfEndpoint(site, static run => run.Source);

    /// <summary>
    /// The <c>ip</c>, <c>port</c>, <c>ip_port</c>, <c>proto</c> or <c>proto_ip_port</c> that the message arrived at.
    /// </summary>
    [Select("dst", "received")]
    public static Parsed<Operand> Local(SelectSite site) => Select.Words(site.Steps) switch
    {
        [_, "proto"] =>
            new Select(static run => run.Arena.Copy(run.Socket.Transport.LowerName(), Origin.Script), Select.Whole),
        [_, "proto_ip_port"] => new Select(static run => run.Socket.Description, Select.Whole),
        _ => OfEndpoint(site, static run => run.Socket.Local),
    };

    /// <summary>
    /// The <c>count</c> of added branches, or a list of their <c>uri</c>, <c>dst_uri</c>, <c>q</c> or <c>uriq</c>.
    /// </summary>
    [Select("branch")]
    public static Parsed<Operand> Branches(SelectSite site)
    {
        Func<Run, Value>? read = Select.Words(site.Steps) switch
        {
            [_, "count"] => static run => run.Branches.Count,
            [_, "uri"] => ListOf(static (list, branch) => list.Append(branch.Uri)),
            [_, "dst_uri"] => ListOf(static (list, branch) => list.Append(branch.DestinationUri)),
            [_, "q"] => ListOf(WriteQ),
            [_, "uriq"] => ListOf(WriteUriAndQ),
            _ => null,
        };
        return Select.Of(site, read, Select.Whole);
    }

    private static Parsed<Operand> OfUri(SelectSite site, Func<Run, Text> read) => Select.Of(
        site,
        run => read(run) is { IsEmpty: false } uri ? uri : Select.Blank,
        AddressParts.OfUri(site.Steps.AsSpan(1)));

    private static Parsed<Operand> OfEndpoint(SelectSite site, Func<Run, Endpoint> endpoint)
    {
        Func<Run, Value>? read = Select.Words(site.Steps) switch
        {
            [_, "ip"] => run => run.Arena.Copy(endpoint(run).Address.ToString()),
            [_, "port"] => run => endpoint(run).Port,
            [_, "ip_port"] => run => run.Arena.Copy(endpoint(run).ToString()),
            _ => null,
        };
        return Select.Of(site, read, Select.Whole);
    }

    // A select cannot wait, so a host name counts only once it has been looked up.
    private static Value SendingAddress(Run run)
    {
        Text hop = run.Target.NextHop;
        if (!SipUri.TryParse(hop.Span, out SipUri uri))
        {
            return Value.Null;
        }

        ReadOnlySpan<byte> host = uri.Host.Of(hop.Span);
        if (!IpAddress.TryParse(host, out IpAddress address))
        {
            if (!run.Server.Network.Resolver.TryGetCached(host, out IpAddress[] known) || known.Length == 0)
            {
                return Value.Null;
            }

            address = known[0];
        }

        Transport transport = uri.Transport == Transport.None ? Transport.Udp : uri.Transport;
        ListenSocket? socket =
            run.Program.Sockets.Choose(transport, address, run.Target.Socket, run.Socket, run.Settings.IsMultihomed);
        return socket?.Address ?? Value.Null;
    }

    private static Func<Run, Value> ListOf(BranchWriter write) => run =>
    {
        TextBuilder list = run.Arena.NewText();
        for (int index = 0; index < run.Branches.Count; index++)
        {
            write(index == 0 ? list : list.Append(','), run.Branches[index]);
        }

        Text text = list.Finish();
        return run.Branches.Count > 0 ? text : Value.Null;
    };

    private static void WriteQ(TextBuilder list, Target branch)
    {
        if (branch.Q.IsSpecified)
        {
            list.Append((branch.Q.Thousandths / 1000m).ToString("0.###", CultureInfo.InvariantCulture));
        }
    }

    private static void WriteUriAndQ(TextBuilder list, Target branch)
    {
        if (branch.Q == QValue.Unspecified)
        {
            list.Append(branch.Uri);
        }
        else
        {
            WriteQ(list.Append('<').Append(branch.Uri).Append(">;q="u8), branch);
        }
    }
}
