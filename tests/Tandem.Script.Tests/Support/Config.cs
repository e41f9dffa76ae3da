using System.Text;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Tests;

/// <summary>A config in memory, read and bound against the sample modules.</summary>
internal sealed class Config
{
    public const string MainFile = "etc/main.cfg";

    public Config(byte[] main, ReadOptions options)
    {
        ReadOptions withMain = options with { ReadFile = path => path == MainFile ? main : options.ReadFile(path) };
        Binder.Bind(ConfigReader.Read(MainFile, withMain, Diagnostics), Scope, () => new Recorder(Scope), Diagnostics);
    }

    public Config(string main, ReadOptions options = null)
        : this(Encoding.UTF8.GetBytes(main), options ?? Files())
    {
    }

    public Scope Scope { get; } = new(Generated.TandemScriptTestsCatalog.Parts(), new LocalNames());

    public DiagnosticBag Diagnostics { get; } = new();

    public string Report => string.Join("\n\n", Diagnostics.Items.Select(DiagnosticRenderer.Render));

    public Route Main => Scope.Routes.Find(BlockKind.RequestRoute);

    /// <summary>A config whose main route is the statements, after the other lines.</summary>
    public static Config Of(string statements, string above = "", ReadOptions options = null) =>
        new($"{above}\nrequest_route {{\n{statements}\n}}", options);

    public static ReadOptions Files(params (string Path, string Text)[] files) => new()
    {
        ReadFile = path =>
            Array.Find(files, file => file.Path == path).Text is { } text ? Encoding.UTF8.GetBytes(text) : null,
    };

    /// <summary>Runs the main route, which must not wait.</summary>
    public (Recorder Machine, RouteEnd End) Run()
    {
        Assert.False(Diagnostics.HasErrors, Report);
        var machine = new Recorder(Scope);
        ValueTask<RouteEnd> end = machine.RunAsync(Main);
        return end.IsCompleted ? (machine, end.Result) : throw new InvalidOperationException("The run waits.");
    }

    /// <summary>All that a run says, with spaces between.</summary>
    public string Output() => string.Join(' ', Run().Machine.Said);

    public Diagnostic SingleError() => Assert.Single(Diagnostics.Items, item => item.Severity == Severity.Error);
}
