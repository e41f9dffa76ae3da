using Tandem.Scenarios.Injection;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Variables;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Loading;

/// <summary>The command line and its files, read and checked before any socket is opened.</summary>
internal sealed class RunPlan
{
    public RunPlan(RunOptions options, RunHost host)
    {
        Options = options;
        Host = host;
        Files = new InjectionFiles(options, host);
        Main = Load(options.Scenario, null);
        Second = options.SecondScenario is { } second ? Load(second, options.SecondInjectionFile) : null;
        Globals = new Value?[Shared.CountOf(Scope.Global)];
        ApplySettings();
        Check();
        CheckTwins();
    }

    public RunOptions Options { get; }

    public RunHost Host { get; }

    public InjectionFiles Files { get; }

    public SharedVariables Shared { get; } = new();

    public Value?[] Globals { get; }

    public Scenario Main { get; }

    /// <summary>For the requests that reach a client outside its calls.</summary>
    public Scenario? Second { get; }

    public IEnumerable<Scenario> Scenarios => Second is null ? [Main] : [Main, Second];

    public bool LosesMessages =>
        Options.Calls.LostPercent is not null || Main.Steps.Any(step => step.LostPercent is not null);

    /// <summary>What the names of the run's files begin with.</summary>
    public string FileStem => $"{Path.GetFileName(Options.Scenario.Name).Replace(".xml", "")}_{Host.ProcessId}";

    /// <summary>One for each worker, and the last for media.</summary>
    public int LoopCount => (Options.Workers ?? Math.Min(Environment.ProcessorCount, Net.Network.MaxLoops - 1)) + 1;

    private Scenario Load(ScenarioSource from, string? injectionFile)
    {
        string text = from.IsFile
            ? TextFile.Read(Host.PathOf(from.Name), from.Name, SourceFile.MaxMegabytes)
            : BuiltInScenarios.TextOf(from.Name);
        var source = new SourceFile(from.Name, text);
        var context = new LoadContext(source, Options, Host, Files, Shared) { DefaultInjectionFile = injectionFile };
        try
        {
            return new ScenarioLoader(context).Load();
        }
        catch (ScenarioException mistakes) when (source.Warnings.Count > 0)
        {
            // A misspelt attribute is often what is behind an error.
            throw new ScenarioException(string.Join("\n\n", [mistakes.Message, .. source.Warnings]));
        }
    }

    private void ApplySettings()
    {
        foreach ((string name, string value) in Options.Settings)
        {
            if (Shared.ByName.GetValueOrDefault(name) is not { Scope: Scope.Global } variable)
            {
                string shown = ByteText.Decode(name);
                throw new ScenarioException(
                    $"-set {shown}: that is no global variable", $"add <Global variables=\"{shown}\"/>");
            }

            Globals[variable.Slot] = TextValue.Of(ByteText.BytesOf(value), isOutside: false);
        }
    }

    private void Check()
    {
        if (Second is not null && (Second.StartsCalls || !Main.IsClient))
        {
            throw new ScenarioException("a second scenario must begin with a recv, and the first with a send");
        }

        if (Options.Rate.Users is int users
            && Array.Find(Files.All, file => file.Order == LineOrder.User && file.Count < users) is { } file)
        {
            throw new ScenarioException($"{file.Name} has lines for {file.Count} users, and -users asks for {users}")
            {
                Exit = ExitCode.Fatal,
            };
        }

        if (Options.Media.MinPort > Options.Media.MaxPort)
        {
            throw new ScenarioException("-max_rtp_port is below -min_rtp_port");
        }

        if (Options.Transport.Sockets == SocketUse.ForEachAddress && Files.All.Length == 0)
        {
            throw new ScenarioException("-t ui takes its addresses from an injection file", "add -inf FILE");
        }
    }

    private void CheckTwins()
    {
        TwinOptions twins = Options.Twins;
        if ((twins.Name is null) != (twins.AddressFile is null)
            || (twins.Name is not null && twins.Address is not null))
        {
            throw new ScenarioException("-master and -slave go with -slave_cfg, and not with -3pcc");
        }

        if (twins.Name is null
            && twins.Address is null
            && Scenarios.FirstOrDefault(each => each.FirstTwinStep is not null) is { } lone)
        {
            lone.Source.Error(lone.FirstTwinStep!.Position, "this step needs a twin", "add -3pcc HOST:PORT");
            lone.Source.ThrowIfWrong();
        }

        if (twins.Name is not null
            && Array.Find(Main.Steps, step => step is SendCommandStep { Destination: null }) is { } vague)
        {
            Main.Source.Error(vague.Position, "among several twins, <sendCmd> needs the attribute dest");
            Main.Source.ThrowIfWrong();
        }
    }
}
