namespace Tandem.Modules.Dispatcher;

/// <summary>Checks the entries of one load, and collects them as destinations.</summary>
/// <param name="isStrict">Whether a bad entry throws <see cref="ConfigException"/>, or is logged and left out.</param>
internal sealed class ListBuilder(RoutingProgram program, ListSettings settings, ProbeSettings probes, bool isStrict)
{
    public const int MaxDestinations = 100_000;

    private static readonly Text NoAttributes = Text.From("none=yes");

    private readonly LoadReport _report = new(program.Server.Log, "dispatcher", isStrict);

    /// <summary>In the order in which they were added.</summary>
    public List<Destination> Destinations { get; } = [];

    public void Add(ListEntry entry)
    {
        if (Destinations.Count >= MaxDestinations)
        {
            throw new ConfigException($"{entry.Place}: a list cannot have more than {MaxDestinations} destinations");
        }

        if (Check(Complete(entry)).TryGet(out Destination? destination, out Refusal? refusal))
        {
            Destinations.Add(destination);
        }
        else
        {
            Reject(entry.Place, refusal.Message);
        }
    }

    public void Reject(string place, string why) => _report.Skip($"{place}: {why}");

    public void Warn(string place, string what) => _report.Warn($"{place}: {what}");

    private ListEntry Complete(ListEntry entry)
    {
        Text uri = entry.Uri.Trim();
        Text attributes = entry.Attributes.Trim();
        attributes = attributes[..attributes.Span.TrimEnd((byte)';').Length];
        return entry with
        {
            Uri = Destination.HasScheme(uri) ? uri : new Text([.. "sip:"u8, .. uri.Span], Origin.Service),
            Attributes = attributes.IsEmpty && settings.FillsInAttributes ? NoAttributes : attributes,
            Flags = probes.IsOn ? entry.Flags : entry.Flags & ~DestinationFlags.Probing,
        };
    }

    private Parsed<Destination> Check(ListEntry entry)
    {
        if (!SipUri.TryParse(entry.Uri.Span, out SipUri uri) || entry.Uri.Span.ContainsAnyInRange((byte)0, (byte)' '))
        {
            return new Refusal($"`{entry.Uri}` is not a SIP URI");
        }

        var attributes = new DestinationAttributes(entry.Attributes);
        Parsed<ListenSocket?> forCalls = SendingSocket.Find(program, attributes.SocketName, attributes.Socket);
        Parsed<ListenSocket?> forProbes = SendingSocket.Find(program, default, attributes.PingSocket);
        if (!forCalls.TryGet(out ListenSocket? socket, out Refusal? refusal)
            || !forProbes.TryGet(out ListenSocket? pingSocket, out refusal))
        {
            return refusal;
        }

        socket ??= settings.DefaultSocket;
        return new Destination(entry, uri, attributes)
        {
            Socket = socket,
            PingSocket = pingSocket ?? probes.Socket ?? socket,
        };
    }
}
