using System.Globalization;

namespace Tandem.Modules.NatTraversal;

/// <summary>
/// Keeps the endpoints across a restart, in Kamailio's format: a line each of URI, socket, end of the registration, end
/// of the subscription, and Contact. It outlasts a program, and writes a last time when the server stops.
/// </summary>
internal sealed class StateFile(Server server, EndpointTable table) : IDisposable
{
    private readonly Lock _lock = new();
    private int _savedVersion;

    // Kamailio reads only a file that begins with its own comment, so the one that was found is written back.
    private string _heading = "# The NAT endpoints that are kept open.";

    /// <summary>Empty for none.</summary>
    public string Path { get; set; } = "";

    public bool IsStale => Path is not "" && table.Version != _savedVersion;

    private long Now => server.Network.UtcNow.ToUnixTimeSeconds();

    /// <summary>
    /// Blocks. A file that cannot be read stops nothing, since each client's next request restores its line.
    /// </summary>
    public void Load(string path)
    {
        try
        {
            int number = 0;
            foreach (string line in File.Exists(path) ? TableSource.ReadLines(path) : [])
            {
                _heading = number++ == 0 && line.StartsWith('#') ? line : _heading;
                if (line.Trim() is not ("" or ['#', ..]) && !TryRestore(line))
                {
                    Warn($"{path}:{number} is passed over: it must be a URI, a socket and two times");
                }
            }
        }
        catch (Exception error) when (TableSource.IsReadError(error))
        {
            Warn($"{path} cannot be read: {error.Message}");
        }

        _savedVersion = table.Version;
    }

    /// <summary>Blocks. The file is replaced whole, so a crash leaves the last one.</summary>
    public bool Save()
    {
        lock (_lock)
        {
            if (!IsStale || server.Options.HeldWrites?.IsScratch(Path) is false)
            {
                return false;
            }

            _savedVersion = table.Version;
            try
            {
                IEnumerable<string> lines = table.ReadAll(Now).Select(entry => Spell(entry.Endpoint, entry.Visibility));
                File.WriteAllLines($"{Path}.new", lines.Prepend(_heading));
                File.Move($"{Path}.new", Path, overwrite: true);
                return true;
            }
            catch (Exception error) when (TableSource.IsReadError(error) || error is ArgumentException)
            {
                Warn($"{Path} cannot be written: {error.Message}");
                return false;
            }
        }
    }

    public void Dispose() => Save();

    private static string Spell(NatEndpoint endpoint, Visibility why) => string.Create(
        CultureInfo.InvariantCulture,
        $"{endpoint} {why.Socket} {why.RegisteredUntil} {why.SubscribedUntil} {why.Contact}");

    private bool TryRestore(string line)
    {
        string[] words = line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        if (words is not [var uri, var socket, var registered, var subscribed, .. { Length: < 2 } contact]
            || NatEndpoint.Parse(Text.From(uri).Span) is not { } endpoint
            || !SocketAddress.TryParse(Text.From(socket), out _)
            || !long.TryParse(registered, CultureInfo.InvariantCulture, out long registeredUntil)
            || !long.TryParse(subscribed, CultureInfo.InvariantCulture, out long subscribedUntil))
        {
            return false;
        }

        var visibility = new Visibility(Text.From(socket), Text.From(string.Concat(contact), Origin.Message))
        {
            RegisteredUntil = registeredUntil,
            SubscribedUntil = subscribedUntil,
        };
        return !visibility.IsNeeded(Now) || table.TryAdd(endpoint, visibility);
    }

    private void Warn(string text) => server.Log.Write(LogLevel.Warning, "nat_traversal", text);
}
