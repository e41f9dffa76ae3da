using System.Reflection;
using Tandem.Modules.Dispatcher;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Player;

namespace Tandem.Modules.Tests.Dispatcher;

/// <summary>A server with a list file of its own.</summary>
internal sealed class Balancer(int workers = 1) : IDisposable
{
    public const string SayDestination = """ probe_say("$dd"); """;

    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-dispatcher-").FullName;
    private int _calls;

    public static string SampleList { get; } = typeof(Balancer).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(data => data.Key == "Flows").Value!.Replace('\\', '/') + "/../Dispatcher/sample.list";

    public MemoryServer Server { get; } = new(
        ProbeModule.Catalog,
        new MemoryServerOptions { Server = new MemoryServerOptions().Server with { Workers = workers } });

    public string ListPath => Path.Combine(_folder, "ds.list").Replace('\\', '/');

    public DispatcherModule Module => Server.Server.Program!.Scope.Modules.Require<DispatcherModule>();

    /// <summary>Each destination as <c>set uri state priority attributes</c>.</summary>
    public string[] Listed => [.. Module.Table.All.Select(Describe)];

    public void Write(string list) => File.WriteAllText(ListPath, list);

    /// <summary>Starts the server, or swaps its program.</summary>
    /// <param name="parameters">Each as the last two arguments of a <c>modparam</c>.</param>
    public void Load(string route, params string[] parameters) => LoadWith("", route, parameters);

    public void LoadWith(string otherRoutes, string route, params string[] parameters) => Server.Load(Phones.Config($$"""
        disable_tcp=yes
        auto_aliases=no
        loadmodule "dispatcher"
        modparam("dispatcher", "list_file", "{{ListPath}}")
        {{string.Join('\n', parameters.Select(parameter => $"modparam(\"dispatcher\", {parameter})"))}}
        request_route { {{route}} }
        {{otherRoutes}}
        """));

    /// <summary>Sends so many requests, each of another call, and gives what the script said.</summary>
    public string[] Ask(int times = 1, string method = "INVITE")
    {
        for (int i = 0; i < times; i++)
        {
            Server.Send(Phones.Caller, Phones.Request(method, $"call{++_calls}"));
        }

        return TakeSaid();
    }

    /// <summary>The warnings and errors too, without the folder's name.</summary>
    public string[] TakeSaid() => [.. Server.TakeLog().Select(entry => WithoutFolder(entry.Text))];

    public string WithoutFolder(string text) => text.Replace(ListPath, "ds.list", StringComparison.Ordinal);

    public void Dispose()
    {
        Server.Dispose();
        Directory.Delete(_folder, recursive: true);
    }

    private static string Describe(Destination each) =>
        $"{each.SetId} {each.Uri} {StateLetters.Spell(each.State.Flags)} {each.Priority} {each.Attributes.Body}".Trim();
}
