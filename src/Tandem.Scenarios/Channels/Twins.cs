using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Channels;

/// <summary>The connections for <c>sendCmd</c> and <c>recvCmd</c>. A command ends with an ESC byte.</summary>
internal sealed class Twins(ScenarioRun run) : IConnectionHandler
{
    private const byte Escape = 0x1B;
    private const string OnlyTwin = "";

    private static readonly ConnectionOptions Framed = new() { Framing = Framing.EndedBy(Escape) };

    private readonly TwinOptions _options = run.Options.Twins;
    private readonly Dictionary<string, Endpoint> _peers = [];
    private readonly List<Connection> _all = [];
    private volatile Dictionary<string, Connection> _sending = [];
    private ConnectionListener? _listener;

    private EventLoop Loop => run.Conductor.Loop;

    public void Open()
    {
        if (_options.Address is { } address)
        {
            Endpoint meeting = run.Addresses.Resolve(address, 0, "-3pcc");
            if (run.Plan.Main.FirstTwinStep is SendCommandStep)
            {
                _peers[OnlyTwin] = meeting;
                ConnectToPeers();
            }
            else
            {
                _listener = Loop.Listen(meeting, Framed, this);
            }

            return;
        }

        Dictionary<string, Endpoint> named = ReadAddresses(_options.AddressFile!);
        Endpoint Find(string name) => named.TryGetValue(name, out Endpoint found)
            ? found
            : throw new ScenarioException($"{_options.AddressFile} has no line for '{name}'");

        _listener = Loop.Listen(Find(ByteText.Raw(_options.Name!)), Framed, this);
        foreach (SendCommandStep step in run.Plan.Main.Steps.OfType<SendCommandStep>())
        {
            _peers[step.Destination!] = Find(step.Destination!);
        }

        // The master is started last. The others know that all are listening once one of them calls.
        if (_options.IsMaster)
        {
            ConnectToPeers();
        }
    }

    /// <summary>Any worker may call it.</summary>
    public void Send(string? name, ReadOnlySpan<byte> command)
    {
        Connection? twin = _sending.GetValueOrDefault(_options.Address is null ? name! : OnlyTwin);
        if (command.Contains(Escape) || twin?.Send([.. command, Escape]) != true)
        {
            string reason = command.Contains(Escape)
                ? "it holds an ESC byte"
                : "the twin is not connected, or not reading";
            throw new CallException($"its command cannot be sent: {reason}", Counter.FailedCmdNotSent);
        }

        run.Journal.NoteCommand(command, isSent: true);
    }

    public void Close()
    {
        _listener?.Close();
        _all.ForEach(connection => connection.Close());
    }

    public void OnOpened(Connection connection)
    {
        if (!connection.IsInbound)
        {
            return;
        }

        _all.Add(connection);
        if (_sending.Count == 0 && _options.Address is not null)
        {
            _sending = new() { [OnlyTwin] = connection };
        }
        else if (_sending.Count == 0)
        {
            ConnectToPeers();
        }
    }

    public void OnMessage(Connection connection, ReadOnlySpan<byte> message)
    {
        run.Journal.NoteCommand(message, isSent: false);
        run.Dispatcher.OnCommand(message.TrimStart("\r\n"u8));
    }

    public void OnClosed(Connection connection, CloseCause cause, string detail)
    {
        if (cause == CloseCause.ConnectFailed)
        {
            run.Fail($"the twin at {connection.Remote} cannot be reached: {detail}\n  = start it first");
        }
        else if (!run.IsOver)
        {
            // Commands that came just before may still be on their way to other workers.
            run.AbortAfterPending("its twin has ended");
        }
    }

    private void ConnectToPeers()
    {
        _sending = _peers.ToDictionary(
            peer => peer.Key, peer => Loop.Connect(AnyLike(peer.Value), peer.Value, Framed, this));
        _all.AddRange(_sending.Values);
    }

    private static Endpoint AnyLike(Endpoint peer) => new(peer.Address.IsV6 ? IpAddress.AnyV6 : IpAddress.Any, 0);

    private Dictionary<string, Endpoint> ReadAddresses(string file)
    {
        Dictionary<string, Endpoint> named = [];
        string text = TextFile.Read(run.Host.PathOf(file), file, maxMegabytes: 1);
        foreach ((int index, string line) in text.Split('\n').Index())
        {
            string place = $"{file}:{index + 1}";
            switch (line.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
            {
                case [] or [['#', ..], ..]:
                    break;
                case [var name, var address]:
                    named[name] = run.Addresses.Resolve(address, 0, place);
                    break;
                default:
                    throw new ScenarioException($"{place}: a line must be NAME;HOST:PORT");
            }
        }

        return named;
    }
}
