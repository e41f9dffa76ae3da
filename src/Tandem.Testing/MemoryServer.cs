using System.Text;
using Tandem.Data.Holding;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Proxy.Rpc;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;
using Tandem.Sip;

namespace Tandem.Testing;

/// <summary>A whole server on a network in memory, on virtual time. It runs only inside its caller's calls.</summary>
internal sealed class MemoryServer : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan LongestCommand = TimeSpan.FromSeconds(60);

    private readonly MemoryServerOptions _options;
    private readonly List<SentDatagram> _sent = [];
    private readonly List<LoggedEntry> _log = [];
    private int _takenEntries;

    /// <summary>Set up <see cref="Network"/> if need be, and then load a config.</summary>
    public MemoryServer(IEnumerable<ModulePart> modules, MemoryServerOptions? options = null)
    {
        _options = options ?? new MemoryServerOptions();
        Network.Sent += (from, to, bytes) => Keep(_sent, new SentDatagram(from, to, bytes, Network.Elapsed));
        HeldWrites = _options.KeepsDatabasesUnchanged ? new HeldWrites() : null;
        Services = new StatedServices(Network);
        ServerOptions serving = _options.Server with { HeldWrites = HeldWrites, Services = Services };
        Server = new Server(Network, modules, serving, Record);
    }

    public MemoryNetwork Network { get; } = new();

    public Server Server { get; }

    /// <summary>Null unless <see cref="MemoryServerOptions.KeepsDatabasesUnchanged"/>.</summary>
    public HeldWrites? HeldWrites { get; }

    /// <summary>No server in memory reaches a real HTTP server, Redis or shell.</summary>
    public StatedServices Services { get; }

    /// <summary>Every entry that is kept, taken or not.</summary>
    public IReadOnlyList<LoggedEntry> Log => _log;

    /// <summary>A server that listens on 127.0.0.1:5060 and has run its start-up routes.</summary>
    /// <exception cref="ConfigRefusedException">The config has errors, or cannot start.</exception>
    public static MemoryServer Start(string config, IEnumerable<ModulePart> modules, int workers = 1)
    {
        var options = new MemoryServerOptions();
        var server = new MemoryServer(modules, options with { Server = options.Server with { Workers = workers } });
        server.Load(config);
        return server;
    }

    /// <summary>Starts the server with a config, or swaps the running program for it.</summary>
    /// <exception cref="ConfigRefusedException">The config has errors or cannot start; a running program stays.</exception>
    public void Load(string config) => Load(Encoding.UTF8.GetBytes(config));

    /// <inheritdoc cref="Load(string)"/>
    public void Load(byte[] config) => Load(Compile(config));

    /// <inheritdoc cref="Load(string)"/>
    public void Load(RoutingProgram program)
    {
        try
        {
            if (Server.Program is null)
            {
                Server.Start(program);
            }
            else
            {
                Server.Swap(program);
            }
        }
        catch (Exception error) when (error is ConfigException or NetworkException)
        {
            throw new ConfigRefusedException(error.Message, error);
        }

        Network.RunUntilIdle();
    }

    /// <summary>
    /// Delivers a message whose lines end in any way, with CRLF and the empty line that ends its headers.
    /// </summary>
    public void Send(string from, string message, string to = "127.0.0.1:5060")
    {
        string text = message.ReplaceLineEndings("\r\n");
        text = text.Contains("\r\n\r\n", StringComparison.Ordinal) ? text : text.TrimEnd('\r', '\n') + "\r\n\r\n";
        Inject(Endpoint.Parse(from), Endpoint.Parse(to), Encoding.UTF8.GetBytes(text));
    }

    /// <summary>Delivers bytes as they are, and does all that follows without time passing.</summary>
    /// <returns>False if nothing listens there.</returns>
    public bool Inject(Endpoint from, Endpoint to, ReadOnlySpan<byte> data)
    {
        bool isDelivered = Network.Inject(from, to, data);
        Network.RunUntilIdle();
        return isDelivered;
    }

    public void Advance(TimeSpan duration) => Network.Advance(duration);

    /// <summary>Runs a management command, letting time pass if it waits.</summary>
    /// <exception cref="RpcException">The command failed.</exception>
    public RpcValue Call(string command, params RpcValue[] arguments)
    {
        Worker worker = Server.Workers[0];
        Task<RpcValue> call = worker.InvokeAsync(new RpcCall(worker, Server.Program!, command, arguments).InvokeAsync);
        TimeSpan end = Network.Elapsed + LongestCommand;
        Network.RunUntilIdle();
        while (!call.IsCompleted && Network.Elapsed < end)
        {
            Network.Advance(Tick);
        }

        return call.IsCompleted ? call.GetAwaiter().GetResult() : throw new TimeoutException($"{command} did not end");
    }

    /// <summary>What was sent since this was last asked, in order.</summary>
    public SentDatagram[] TakeSent()
    {
        SentDatagram[] sent = [.. _sent];
        _sent.Clear();
        return sent;
    }

    /// <summary>What was logged since this was last asked, in order.</summary>
    public LoggedEntry[] TakeLog()
    {
        lock (_log)
        {
            LoggedEntry[] entries = [.. _log[_takenEntries..]];
            _takenEntries = _log.Count;
            return entries;
        }
    }

    /// <exception cref="ConfigRefusedException">The config has errors.</exception>
    public RoutingProgram Compile(string path, ReadOptions reading)
    {
        var diagnostics = new DiagnosticBag();
        return Server.Compile(path, reading, diagnostics)
            ?? throw new ConfigRefusedException(string.Join("\n\n", diagnostics.Items.Select(DiagnosticRenderer.Render)))
            {
                Diagnostics = diagnostics.Items,
            };
    }

    public void Dispose()
    {
        Server.Stop();
        HeldWrites?.Dispose();
    }

    private RoutingProgram Compile(byte[] config)
    {
        string configPath = Path.Combine(_options.Folder, "kamailio.cfg");
        byte[]? ReadFile(string path)
        {
            path = Path.Combine(_options.Folder, path);
            return path == configPath ? config : File.Exists(path) ? File.ReadAllBytes(path) : null;
        }

        var reading = new ReadOptions { ReadFile = ReadFile, GetEnvironment = _options.Server.GetEnvironment };
        return Compile(configPath, reading);
    }

    /// <returns>How many made way. They go in bulk, so that a full list is not shifted for each item.</returns>
    private int Keep<T>(List<T> list, T item)
    {
        int excess = list.Count / 2 >= _options.MaxKept ? list.Count - _options.MaxKept : 0;
        list.RemoveRange(0, excess);
        list.Add(item);
        return excess;
    }

    private void Record(in LogEntry entry)
    {
        var line = new MessageWriter(entry.Text.Length + 64);
        LogLine.Write(entry, line);
        var logged = new LoggedEntry(entry.Level, entry.Source, Encoding.UTF8.GetString(entry.Text), [.. line.Written]);
        lock (_log)
        {
            _takenEntries = Math.Max(0, _takenEntries - Keep(_log, logged));
        }
    }
}
