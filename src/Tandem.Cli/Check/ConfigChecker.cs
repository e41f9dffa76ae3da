using Tandem.Cli.Flags;
using Tandem.Modules;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Proxy.Checks;
using Tandem.Script.Binding;
using Tandem.Script.Diagnostics;
using Tandem.Script.Migration;

namespace Tandem.Cli.Check;

/// <summary>All that was found in one config.</summary>
internal sealed record CheckedConfig(string Path, IReadOnlyList<Diagnostic> Diagnostics, MigrationReport? Migration)
{
    public int Count(Severity severity) => Diagnostics.Count(diagnostic => diagnostic.Severity == severity);
}

/// <summary>Compiles configs on a network in memory, so that nothing is opened or looked up.</summary>
internal sealed class ConfigChecker(ConfigFiles files, ServerFlags flags)
{
    // RFC 5737: no real host has it.
    private static readonly IpAddress StandIn = IpAddress.Parse("192.0.2.1");

    /// <summary>The codes of the warnings that are not wanted.</summary>
    public IReadOnlyCollection<string> Allowed { get; init; } = [];

    public bool ParsesOnly { get; init; }

    public bool ListsSettingsWithoutEffect { get; init; }

    public CheckedConfig Check(string path)
    {
        var diagnostics = new DiagnosticBag { Allowed = Allowed };
        if (ParsesOnly)
        {
            NewServer().Read(path, files.ReadOptions(flags), diagnostics);
        }
        else if (NewServer().Compile(path, files.ReadOptions(flags), diagnostics) is { } program)
        {
            ProgramChecks.AddWarnings(program, diagnostics);
            if (ListsSettingsWithoutEffect)
            {
                program.Scope.WithoutEffect.ForEach(diagnostics.Add);
            }
        }

        return new CheckedConfig(path, [.. diagnostics.Items.Select(Grade)], diagnostics.Migration);
    }

    // A server must start with such a config, as Kamailio does. No config is meant to be so.
    private static Diagnostic Grade(Diagnostic diagnostic) =>
        diagnostic.Code == BindingCodes.MissingArmedRoute ? diagnostic with { Severity = Severity.Error } : diagnostic;

    // The config may be for another machine, whose names and interfaces this one does not know.
    private Server NewServer()
    {
        var network = new MemoryNetwork();
        network.Interfaces.Add(new LocalAddress("eth0", StandIn));
        network.Resolver.Fallback = _ => [StandIn];
        return new Server(network, ModuleCatalog.Parts(), files.ServerOptions(flags), (in _) => { });
    }
}
