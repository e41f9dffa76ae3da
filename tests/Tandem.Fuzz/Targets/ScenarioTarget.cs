using Tandem.Scenarios;
using Tandem.Scenarios.Injection;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Media;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Variables;
using Tandem.Scenarios.Xml;

namespace Tandem.Fuzz.Targets;

/// <summary>A scenario and, after a form feed, its injection file. They are loaded, and never run.</summary>
internal sealed class ScenarioTarget : Target
{
    private const string Scenario = "s.xml";
    private const string Injection = "users.csv";

    private readonly RunHost _host;
    private readonly string _audio;
    private readonly RunOptions _plain = CommandLine.Parse(["-sf", Scenario, "-key", "name", "value"]);
    private readonly RunOptions _injecting = CommandLine.Parse(["-sf", Scenario, "-inf", Injection]);

    public ScenarioTarget(string folder)
    {
        _host = new RunHost(folder, ProcessId: 1, Seed: 1, StartCommand: _ => false);
        _audio = _host.PathOf("audio");
        Write(_audio, new byte[160]);
    }

    public override string Words =>
        "<![CDATA[ ]]> <!-- --> <? ?> /> &# &#x &amp; \\x \\\" <action> </action> <nop> </nop> <init> "
        + "<label\tid=\"1\"/> \tnext=\"1\" \tchance=\" "
        + "\tassign_to=\" \tvariable=\" \tvalue=\" \tdistribution=\" \ttimeout=\" [field0 "
        + "\tline=\" [$ [last_ [fill\t [file\t [authentication\t [len+ [branch- \fSEQUENTIAL\n PRINTF= PRINTFMULTIPLE= "
        + "%05d \u00ff\u00fe -1 1e308 NaN Infinity 2147483647 99999999999999999999";

    public override IEnumerable<string> Seeds() =>
        Corpus.Cases
            .Select(each => each.SetUp
                .Where(block => block.Kind == "file" && Path.GetExtension(block.Words[0]) is ".xml" or ".csv")
                .OrderByDescending(block => Path.GetExtension(block.Words[0]), StringComparer.Ordinal))
            .Select(files => string.Join('\f', files.Select(file => file.Text)))
            .Concat(BuiltInScenarios.Names.Select(BuiltInScenarios.TextOf))
            .Where(text => text != "");

    public override void Run(byte[] input)
    {
        (byte[] scenario, byte[] injection) = Cut(input, '\f');
        try
        {
            RunOptions options = injection is [] ? _plain : _injecting;
            Write(_host.PathOf(Injection), injection);
            var files = new InjectionFiles(options, _host);
            Array.ForEach(files.All, Read);
            Load(scenario, options, files);
        }
        catch (ScenarioException refusal)
        {
            Require(refusal.Message.Contains(Scenario) || refusal.Message.Contains(Injection));
        }
    }

    private static void Read(InjectionFile file)
    {
        Require(file.Take(new Random(1), user: 1) < file.Count);
        ReadOnlySpan<byte> key = file.Field(file.Count - 1, 0, out _);

        // A PRINTF file of a few bytes may have millions of lines, which take seconds to index.
        if (file.Count <= 1000)
        {
            file.IndexBy(0);
            Require(file.Find(key) == file.Count - 1);
        }
    }

    private void Load(byte[] scenario, RunOptions options, InjectionFiles files)
    {
        Write(_host.PathOf(Scenario), scenario);
        var source = new SourceFile(Scenario, TextFile.Read(_host.PathOf(Scenario), Scenario, SourceFile.MaxMegabytes));
        var context = new LoadContext(source, options, _host, files, new SharedVariables())
        {
            // Media files are the only ones that a load opens.
            Media = new MediaLibrary(options.Media.DefaultPayload, findFile: _ => _audio),
        };
        new ScenarioLoader(context).Load();
    }
}
