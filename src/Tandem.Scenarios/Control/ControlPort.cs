using System.Security.Cryptography;
using System.Text;
using Tandem.Net;
using Tandem.Scenarios.Channels;
using Tandem.Scenarios.Running;

namespace Tandem.Scenarios.Control;

/// <summary>Takes a key, or <c>c</c> and a command, from each datagram. Beyond loopback it needs a token.</summary>
internal sealed class ControlPort : IDatagramReceiver
{
    private const ushort FirstPort = 8888;

    private readonly ScenarioRun _run;
    private readonly byte[] _lead;
    private readonly UdpSocket _socket;

    public ControlPort(ScenarioRun run)
    {
        _run = run;
        _lead = string.IsNullOrEmpty(run.Options.ControlToken)
            ? []
            : Encoding.UTF8.GetBytes(run.Options.ControlToken + " ");
        IpAddress address = run.Options.ControlHost is { } host
            ? run.Addresses.Resolve(host, "-ci")
            : IpAddress.Loopback;
        if (!address.IsLoopback && _lead.Length == 0)
        {
            run.Journal.Warn(
                $"the control port is on {IpAddress.Loopback} alone, since {address} needs --control-token");
            address = IpAddress.Loopback;
        }

        UdpSocket Bind(ushort port) =>
            run.Conductor.Loop.OpenUdp(
                new Endpoint(address, port), new UdpOptions { ReceiveBuffer = null, SendBuffer = null }, this);

        _socket = run.Options.ControlPort is > 0 and ushort given ? Bind(given) : FreePort.From(FirstPort, Bind);
    }

    public void Close() => _run.Conductor.Loop.Close(_socket);

    public void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        if (data.Length <= _lead.Length || !CryptographicOperations.FixedTimeEquals(data[.._lead.Length], _lead))
        {
            _run.Journal.Warn($"a control datagram from {source} is empty or lacks the token");
        }
        else if (data[_lead.Length] == 'c')
        {
            _run.Controls.Execute(ByteText.Decode(data[(_lead.Length + 1)..]));
        }
        else
        {
            _run.Controls.Press((char)data[_lead.Length]);
        }
    }
}
