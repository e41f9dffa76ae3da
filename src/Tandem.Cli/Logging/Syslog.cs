using System.Globalization;
using System.Net.Sockets;
using System.Text;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Cli.Logging;

/// <summary>Sends entries to the host's syslog daemon, in the form of RFC 3164. One thread uses it.</summary>
/// <param name="fallback">Gets the entries that no daemon takes, as in a container that has none.</param>
internal sealed class Syslog(string path, string tag, Stream fallback, TimeProvider clock) : IDisposable
{
    /// <summary>A longer entry is cut, because it must fit in a datagram.</summary>
    public const int MaxLength = 64 * 1024;

    private readonly MessageWriter _datagram = new();
    private Socket? _socket;

    public static string HostPath => OperatingSystem.IsMacOS() ? "/var/run/syslog" : "/dev/log";

    /// <summary>RFC 5424 6.2.1.</summary>
    public static int PriorityOf(int facility, LogLevel level) => (facility * 8) + level switch
    {
        <= LogLevel.Alert => 1,
        <= LogLevel.Critical => 2,
        LogLevel.Error => 3,
        LogLevel.Warning => 4,
        LogLevel.Notice => 5,
        LogLevel.Info => 6,
        _ => 7,
    };

    public void Write(LogBatch batch)
    {
        DateTimeOffset now = clock.GetLocalNow();
        byte[] heading = Encoding.UTF8.GetBytes(string.Create(
            CultureInfo.InvariantCulture, $">{now:MMM} {now.Day,2} {now:HH:mm:ss} {tag}[{Environment.ProcessId}]: "));
        bool isThere = true;
        for (int index = 0; index < batch.Count; index++)
        {
            _datagram.Clear();
            _datagram.Write('<');
            _datagram.Write(batch.PriorityOf(index));
            _datagram.Write(heading);
            _datagram.Write(batch.LineOf(index).TrimEnd((byte)'\n'));
            _datagram.Truncate(MaxLength);

            // A daemon that was restarted has a new socket, which the second try reaches.
            isThere = isThere && (TrySend() || TrySend());
            if (!isThere)
            {
                fallback.Write(batch.LineOf(index));
            }
        }
    }

    public void Dispose() => _socket?.Dispose();

    private bool TrySend()
    {
        try
        {
            if (_socket is null)
            {
                if (!File.Exists(path))
                {
                    return false;
                }

                _socket = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
                _socket.Connect(new UnixDomainSocketEndPoint(path));
            }

            _socket.Send(_datagram.Written);
            return true;
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            _socket?.Dispose();
            _socket = null;
            return false;
        }
    }
}
