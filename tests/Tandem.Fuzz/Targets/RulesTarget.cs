using Tandem.Modules;
using Tandem.Modules.Dispatcher;
using Tandem.Modules.Permissions;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;

namespace Tandem.Fuzz.Targets;

/// <summary>A file, read as the rules and as the addresses of <c>permissions</c>, and as a dispatcher's list.</summary>
internal sealed class RulesTarget : Target
{
    private readonly string _path;
    private readonly RoutingProgram _program;

    public RulesTarget(string folder)
    {
        _path = Path.Combine(folder, "rules");
        var server = new Server(new MemoryNetwork(), ModuleCatalog.Parts(), new ServerOptions(), (in _) => { });
        var reading = new ReadOptions { ReadFile = _ => [.. "loadmodule \"tm\"\nloadmodule \"dispatcher\""u8] };
        _program = server.Compile("kamailio.cfg", reading, new DiagnosticBag())!;
    }

    public override string Words =>
        "ALL \tEXCEPT\t \"^sip:\" \",\" :ALL\n (a|b)* \\1 {9} \r\n \u00ef\u00bb\u00bf \u00ff\u00fe 10.0.0.0 "
        + "::ffff:1.2.3.4 [::1] \t32\t \t128\t sip: ;transport= weight= rweight= maxload= socket= sockname= duid= "
        + "ping_socket= cc=1 latency= ocmin= ocmax= ocrate= -1 65536 2147483647 99999999999999999999";

    public override IEnumerable<string> Seeds() => Corpus.Files(".allow", ".deny", ".list");

    public override void Run(byte[] input)
    {
        Write(_path, input);
        var report = new LoadReport(_program.Server.Log, "permissions", isStrict: false);
        var rules = new RuleFile(_path);
        rules.Load(report);
        Require(rules.Find("sip:alice@example.test"u8, "sip:+15550100@192.0.2.1"u8, false) is null || !rules.IsEmpty);
        RefusedWithItsPlace(() => ReadAddresses(report));
        RefusedWithItsPlace(ReadDestinations);
    }

    private void RefusedWithItsPlace(Action read)
    {
        try
        {
            read();
        }
        catch (ConfigException refusal)
        {
            Require(refusal.Message.Contains(_path, StringComparison.Ordinal));
        }
    }

    private void ReadAddresses(LoadReport report)
    {
        AddressTable table = new AddressFile(_path, report).Read().Build(matchesNarrowest: true, asksForGroups: true);
        foreach (AddressRow row in table.Addresses)
        {
            Require(table.Find(row.Address, row.Port, row.Group) is not null);
        }
    }

    private void ReadDestinations()
    {
        ModuleSet modules = _program.Scope.Modules;
        var list = new ListBuilder(
            _program, modules.Require<ListSettings>(), modules.Require<ProbeSettings>(), isStrict: false);
        ListFile.Read(_path, list);
        Require(new DestinationTable(list.Destinations, usesDefault: false).All.Count() == list.Destinations.Count);
    }
}
