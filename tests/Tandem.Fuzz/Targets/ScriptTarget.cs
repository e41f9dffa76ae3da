using Tandem.Modules;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Proxy.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;

namespace Tandem.Fuzz.Targets;

/// <summary>
/// A config, preprocessed, parsed, bound to all the modules and checked. After a form feed comes the file that every
/// include gets. The program is never started, and its network is in memory.
/// </summary>
internal sealed class ScriptTarget : Target
{
    private const string MainFile = "kamailio.cfg";

    private readonly ModulePart[] _modules = [.. ModuleCatalog.Parts().Select(Confine)];

    public override string Words =>
        "\n#!define\t \n#!redefine\t \n#!ifdef\t \n#!ifexp\t \n#!else\n \n#!endif\n \n#!subst\t\"/a/b/g\"\n "
        + "\n#!substdef\t \n#!defexp\t \n#!defexps\t \n#!defenv\t \ninclude_file\t\"a\"\n \f \\\n /* */ route[a]{ "
        + "event_route[ if( else while( switch( case default: break; return route( selval( defined (int) (str) mod "
        + "=~ == && || << myself src_ip $( $var( $avp( $xavp( $hdr( $def( $sel( => [*] [-1] {s.substr, {re.subst, "
        + "{uri. @via[ modparam( modparamx( loadmodulex listen= alias= socket={ flags 0x \\x [::1] /33 "
        + "-1 2147483648 -9223372036854775808 99999999999999999999";

    public override IEnumerable<string> Seeds() => Corpus.Configs.Concat(Corpus.Diagnostics);

    public override void Run(byte[] input)
    {
        (byte[] main, byte[] included) = Cut(input, '\f');
        var reading = new ReadOptions { ReadFile = path => path == MainFile ? main : included };
        var server = new Server(new MemoryNetwork(), _modules, new ServerOptions { Seed = 1 }, RefuseBugs);
        var diagnostics = new DiagnosticBag();
        RoutingProgram? program = server.Compile(MainFile, reading, diagnostics);
        if (program is not null)
        {
            ProgramChecks.AddWarnings(program, diagnostics);
        }

        server.Stop();

        Require(program is null == diagnostics.HasErrors);
        foreach (Diagnostic diagnostic in diagnostics.Items)
        {
            Require(diagnostic.Span is not { } span || (span.Line >= 1 && span.Column >= 1));
            Require(!DiagnosticRenderer.Render(diagnostic).Any(letter => char.IsControl(letter) && letter != '\n'));
        }
    }

    private static void RefuseBugs(in LogEntry entry) => Require(entry.Level != LogLevel.Bug);

    // Modules open their files when they start, but for this parameter.
    private static ModulePart Confine(ModulePart part)
    {
        var members = new Lazy<Declaration[]>(() => [.. part.Declare().Where(member => member.Name != "dns_file")]);
        return part with { Declare = () => members.Value };
    }
}
