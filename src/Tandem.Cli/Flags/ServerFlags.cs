using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Syntax;

namespace Tandem.Cli.Flags;

/// <summary>What a command line asks for.</summary>
internal sealed class ServerFlags
{
    public const string DefaultConfig = "/etc/kamailio/kamailio.cfg";

    /// <summary>The help or the version, to print in place of starting.</summary>
    public string? Information { get; set; }

    public string ConfigPath { get; set; } = DefaultConfig;

    public List<string> PlugInFolders { get; } = [];

    public bool ChecksOnly { get; set; }

    public bool PrintsConfig { get; set; }

    /// <summary>How many times <c>-D</c> was given.</summary>
    public int ForegroundCount { get; set; }

    public bool Detaches => ForegroundCount is 0 or > 2;

    public string? PidFile { get; set; }

    public string? GroupIdFile { get; set; }

    public string? WorkingDirectory { get; set; }

    public Endpoint? ConsoleEndpoint { get; set; }

    public string? ConsoleTokenFile { get; set; }

    public ServerOptions Server { get; set; } = new();

    public List<string> Defines { get; } = [];

    public List<string> Subst { get; } = [];

    public List<string> SubstDef { get; } = [];

    public List<string> SubstDefs { get; } = [];

    /// <summary>Modules and their parameters, which are bound before the config's.</summary>
    public List<ItemSyntax> Before { get; } = [];

    /// <summary>Core parameters, which override the config's.</summary>
    public List<ItemSyntax> After { get; } = [];
}
