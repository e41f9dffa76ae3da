using System.Collections.Concurrent;
using Tandem.Data.Redis;
using Tandem.Script.Binding;

namespace Tandem.Modules.NdbRedis;

[Module(Name, About = "Sends the script's own commands to Redis or Valkey. Text from outside stays one argument.")]
internal sealed class RedisModule(Server server, Scope scope) : Module
{
    public const string Name = "ndb_redis";

    /// <summary>With those that a cluster's redirects have named.</summary>
    public const int MaxServers = 256;

    private readonly List<ServerDefinition> _definitions = [];
    private readonly ConcurrentDictionary<string, RedisServer> _servers = [];

    /// <summary>Whether Tandem starts though a Redis server cannot be reached.</summary>
    [Parameter("init_without_redis")]
    public bool StartsWithout { get; set; }

    /// <summary>The milliseconds that connecting may take.</summary>
    [Parameter("connect_timeout", Min = 0)]
    public int ConnectTimeoutMs { get; set; } = 1000;

    /// <summary>The milliseconds that a command or a pipeline may take.</summary>
    [Parameter("cmd_timeout", Min = 0)]
    public int CommandTimeoutMs { get; set; } = 1000;

    /// <summary>Whether a cluster's redirect is followed, to the server whose name is its <c>host:port</c>.</summary>
    [Parameter("cluster")]
    public bool IsCluster { get; set; }

    /// <summary>Whether it is followed to a node that has no <c>server</c> too.</summary>
    [Parameter("allow_dynamic_nodes")]
    public bool FindsNodes { get; set; }

    /// <summary>The failures in a row beyond which a server is disabled; -1 for any number.</summary>
    [Parameter("allowed_timeouts")]
    public int AllowedFailures { get; set; } = -1;

    /// <summary>The seconds for which its commands then fail at once.</summary>
    [Parameter("disable_time", Min = 0)]
    public int DisabledSeconds { get; set; }

    /// <summary>Whether a server is emptied with FLUSHALL when it is reached again after a lost connection.</summary>
    [Parameter("flush_on_reconnect")]
    public bool FlushesOnReconnect { get; set; }

    /// <summary>The level at which the name of each command is logged.</summary>
    [Parameter("debug", Min = -3)]
    public int Level { get; set; } = (int)LogLevel.Debug;

    /// <summary>A folder of the authorities that are trusted, as <c>openssl rehash</c> leaves it.</summary>
    [Parameter("ca_path")]
    public string? AuthorityFolder { get; set; }

    /// <summary>
    /// A server, as <c>name=main;addr=127.0.0.1;port=6379</c>, with any of <c>unix</c>, <c>db</c>, <c>pass</c>,
    /// <c>tls</c>, <c>connect_timeout</c>, <c>command_timeout</c>, <c>sentinel</c>, <c>sentinel_group</c> and
    /// <c>sentinel_master</c>.
    /// </summary>
    [Parameter("server")]
    public void Declare(string definition)
    {
        _definitions.Add(ServerDefinition.Parse(definition));
        scope.AddSecret(_definitions[^1].Address.Password ?? "");
    }

    public RedisServer? Find(string name) => _servers.GetValueOrDefault(name);

    /// <summary>The node that a redirect of a server names. Null if it is not to be used.</summary>
    public RedisServer? FindNode(string name, RedisServer from)
    {
        if (_servers.TryGetValue(name, out RedisServer? known) || !FindsNodes || _servers.Count >= MaxServers
            || RedisAddress.ParseNode(name) is not var (host, port))
        {
            return known;
        }

        // A node that leaves its host out is on the same one.
        RedisAddress address = from.Pool.Address;
        address = address with { Host = host is "" ? address.Host : host, Port = port, UnixSocket = null, Sentinels = [] };
        return _servers.GetOrAdd(name, Make(name, address));
    }

    public override void Start()
    {
        if (_definitions is [] && !StartsWithout)
        {
            throw new ConfigException("ndb_redis has no server", "set its parameter `server`");
        }

        try
        {
            // Of two with one name, Kamailio takes the later.
            foreach (ServerDefinition definition in Enumerable.Reverse(_definitions).DistinctBy(each => each.Name))
            {
                Connect(definition);
            }
        }
        catch (ConfigException)
        {
            Stop();
            throw;
        }
    }

    public override void Stop()
    {
        foreach (RedisServer each in _servers.Values)
        {
            each.Pool.Dispose();
        }
    }

    private RedisServer Make(string name, RedisAddress address) => new(
        name, new RedisPool(server.Services, address) { AfterReconnect = FlushesOnReconnect ? new("FLUSHALL") : null });

    private void Connect(ServerDefinition definition)
    {
        string name = definition.Name;
        foreach (string attribute in definition.Unknown)
        {
            server.Log.Write(LogLevel.Warning, Name, $"server {name} has no attribute `{attribute}`");
        }

        try
        {
            (_servers[name] = Make(name, definition.Complete(this))).Pool.Connect();
        }
        catch (RedisException error) when (StartsWithout)
        {
            server.Log.Write(LogLevel.Error, Name, $"server {name}: {error.Message}");
        }
        catch (RedisException error)
        {
            throw new ConfigException(
                $"ndb_redis: server {name}: {error.Message}", "with `init_without_redis` 1 Tandem starts without it");
        }
    }
}
