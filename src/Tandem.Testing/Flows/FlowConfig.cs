using System.Net;
using System.Text.RegularExpressions;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;

namespace Tandem.Testing.Flows;

/// <summary>Starts a flow's server, on the flow's own config or on the user's.</summary>
internal sealed partial class FlowConfig(Flow flow, FlowPlayer player, FlowFolder folder)
{
    private const string OwnName = "kamailio.cfg";

    /// <summary>
    /// Whether the flow is played as on a machine that has only loopback, with only the peers that it names. So it is
    /// if it holds its whole config and states no other address, as one that was recorded on real sockets does.
    /// </summary>
    public bool IsSelfContained { get; } = flow.Config is { } config
        && !Include().Matches(config.Text).Any(found => RealFile(flow, folder, found) is not null)
        && flow.StatedPeers.All(peer => peer.Endpoint.Address.IsLoopback);

    /// <summary>The addresses in the <c>listen</c> lines of the flow's own config.</summary>
    public string[] Listens { get; } =
        [.. Listen().Matches(flow.Config?.Text ?? "").Select(found => found.Groups[1].Value)];

    /// <param name="prepare">Is called before the config is read.</param>
    /// <exception cref="ConfigRefusedException">The server does not take the config.</exception>
    /// <exception cref="FlowException">A set-up block is malformed, or there is no config.</exception>
    public MemoryServer Start(Action<MemoryServer> prepare)
    {
        string path = flow.Config is not null
            ? Path.Combine(folder.Root, OwnName)
            : player.Config.Path
                ?? throw new FlowException(1, "the flow has no `=== config`; name the config to test with -f");
        ServerOptions options = player.Config.Server with
        {
            Workers = player.Config.Server.Workers ?? player.Workers,
            Seed = 1,
            RuntimeDirectory = folder.Root,
        };
        void Prepare(MemoryServer server)
        {
            AddHosts(server.Network.Resolver);
            prepare(server);

            // What it is adapted to has only now been set up.
            if (flow.Config is { } config)
            {
                folder.Write(config, OwnText(config), OwnName);
            }
        }

        return IsSelfContained
            ? StartOnLoopback(path, options, Prepare)
            : Sandbox.Start(player.Modules, path, Reading(), options, Prepare);
    }

    /// <summary>The errors, at the lines of the flow if that is where they were written.</summary>
    public string Describe(ConfigRefusedException refusal)
    {
        string[] errors =
        [
            .. refusal.Diagnostics
                .Where(found => found.Severity == Severity.Error)
                .Select(error => DiagnosticRenderer.Render(Relocate(error))),
        ];
        string other = ErrorText.Of(refusal.Message, (refusal.InnerException as ConfigException)?.Help);
        return folder.Relocate(errors is [] ? other : string.Join("\n\n", errors)) + "\n";
    }

    /// <summary>The file beside the flow that an include means, unless the flow has a block for it.</summary>
    private static string? RealFile(Flow flow, FlowFolder folder, Match include)
    {
        string name = include.Groups["name"].Value;
        bool isOwn = name.Contains('\0') || flow.All("file").Any(file => file.Arguments[0] == name);
        return !isOwn && File.Exists(folder.BesideFlow(name)) ? folder.BesideFlow(name) : null;
    }

    private static IEnumerable<(string Text, int Line)> LinesOf(IEnumerable<Block> blocks) =>
        from block in blocks
        from line in block.Lines.Index().Skip(1)
        let text = line.Item.Trim(' ', '\t')
        where text is not ("" or ['#', ..])
        select (text, block.Line + line.Index);

    [GeneratedRegex(@"(?m)(?<=^[ \t]*(?:[#!]!)?(?:include|import)_file[ \t]+"")(?<name>[^""\n]+)(?="")")]
    private static partial Regex Include();

    [GeneratedRegex(@"(?m)^\s*listen\s*=\s*""?(?:[a-z]+:)?((?:\[[^\]]+\]|[^\s:]+):\d+)")]
    private static partial Regex Listen();

    private string OwnText(Block config) => player.Databases.Adapt(folder.Expand(Include().Replace(
        config.Text, found => RealFile(flow, folder, found) is { } real ? FlowFolder.Spell(real) : found.Value)));

    private MemoryServer StartOnLoopback(string path, ServerOptions options, Action<MemoryServer> prepare)
    {
        bool listens = Listens is not [] || options.Listen.Count > 0;
        var server = new MemoryServer(player.Modules, new MemoryServerOptions
        {
            Server = listens ? options : options with { Listen = [$"udp:{Peers.DefaultServer}"] },
            Folder = folder.Root,
            KeepsDatabasesUnchanged = true,
            MaxKept = Sandbox.MaxKept,
        });
        try
        {
            server.Network.IsUnreachable = destination => !destination.Address.IsLoopback;
            prepare(server);
            server.Load(server.Compile(path, Reading()));
            return server;
        }
        catch
        {
            server.Dispose();
            throw;
        }
    }

    private ReadOptions Reading()
    {
        ReadOptions given = player.Config.Reading;
        string[] defines = [.. LinesOf(flow.All("define")).Select(line => Wire.Decode(folder.Expand(line.Text)))];
        HashSet<string> names = [.. defines.Select(define => define.Split('=')[0])];
        ReadOptions reading = given with
        {
            Defines = [.. given.Defines.Where(define => !names.Contains(define.Split('=')[0])), .. defines],
        };
        return reading with { After = [.. flow.All("append").SelectMany(block => Items(block, reading)), .. given.After] };
    }

    private IReadOnlyList<ItemSyntax> Items(Block block, ReadOptions reading)
    {
        string path = folder.Write(block, folder.Expand(block.Text), $"append-{block.Line}.cfg");
        var diagnostics = new DiagnosticBag();
        ConfigSyntax syntax = ConfigReader.Read(path, reading with { Before = [], After = [] }, diagnostics);
        return diagnostics.HasErrors
            ? throw new ConfigRefusedException("the appended lines have errors") { Diagnostics = diagnostics.Items }
            : syntax.Items;
    }

    private void AddHosts(MemoryResolver resolver)
    {
        List<(string Name, IpAddress Address)> hosts = [];
        foreach ((string text, int line) in LinesOf(flow.All("hosts")))
        {
            string[] words = text.Split('#')[0].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
            if (words.Length < 2 || !IPAddress.TryParse(words[0], out IPAddress? address))
            {
                throw new FlowException(line, "this must be an address and its names, as `192.0.2.7 gw.example.com`");
            }

            hosts.AddRange(words.Skip(1).Select(name => (name, IpAddress.From(address))));
        }

        foreach (IGrouping<string, IpAddress> host in hosts.GroupBy(host => host.Name, host => host.Address))
        {
            resolver.Add(host.Key, [.. host]);
        }
    }

    private Diagnostic Relocate(Diagnostic error)
    {
        if (error.Span is not { File: not null } span)
        {
            return error;
        }

        (string path, int offset) = folder.OriginOf(span.File.Path);
        var file = new SourceFile(path, [.. Enumerable.Repeat((byte)'\n', offset), .. span.File.Content]);
        return error with { Span = span with { File = file, Line = span.Line + offset } };
    }
}
