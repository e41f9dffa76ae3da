using Tandem.Script.Binding;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;
using Tandem.Script.Variables;

namespace Tandem.Proxy;

/// <summary>
/// Reads variables such as <c>$version(num)</c> for the preprocessor, in a program that has only the modules named so far and
/// is never started.
/// </summary>
internal sealed class LoadTimeScope(Server server, string path)
{
    private RoutingProgram? _program;
    private string[] _modules = [];

    /// <inheritdoc cref="ReadVariable"/>
    public Parsed<byte[]> Read(Text text, IReadOnlyDictionary<string, byte[]?> defines, out int length)
    {
        RoutingProgram program = ProgramFor(defines);
        if (!VariableParser.Parse(text, program.Scope, out length).TryGet(out Variable? variable, out Refusal? refusal))
        {
            return refusal;
        }

        Run run = Run.ForLoading(program);
        return variable.EvaluateAtLoad(run).TryGet(out Value value, out refusal)
            ? value.ToText(run.Arena).Span.ToArray()
            : refusal;
    }

    private RoutingProgram ProgramFor(IReadOnlyDictionary<string, byte[]?> defines)
    {
        // Each loadmodule leaves such a define.
        string[] modules =
            [.. server.Catalog.Select(part => part.Module).Distinct().Where(name => defines.ContainsKey($"MOD_{name}"))];
        if (_program is null || !modules.SequenceEqual(_modules))
        {
            IEnumerable<ItemSyntax> loads =
                from name in modules
                let file = new Atom(AtomKind.String, Text.From(name).Span.ToArray(), 0, default)
                select new LoadModuleSyntax(file, null, default);
            (_program, _modules) = (new RoutingProgram(server, path), modules);
            _program.Scope.Syntax = new ConfigSyntax([.. loads], defines, []);

            // The real program reports their faults.
            new ModuleLoader(_program.Scope, new DiagnosticBag()).Load(_program.Scope.Syntax);
        }

        return _program;
    }
}
