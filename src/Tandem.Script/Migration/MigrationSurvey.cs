using Tandem.Script.Binding;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Migration;

/// <summary>Goes through a config for what it uses of missing modules, and for what the others refuse.</summary>
/// <param name="missing">Each <c>loadmodule</c> of a module that Tandem lacks.</param>
/// <param name="loaded">Where each of the other modules is loaded.</param>
internal sealed class MigrationSurvey(
    Scope scope, ForeignModules foreign, IReadOnlyList<Lack> missing, IReadOnlyDictionary<string, SourceSpan?> loaded)
{
    // The search for a likely spelling goes through all names.
    private const int MaxUnknownFunctions = 500;

    private readonly MentionReader _reader = new(scope.Names);
    private readonly HashSet<string> _modules = [.. missing.Select(module => module.Name)];
    private readonly List<Lack> _lacks = [.. missing];
    private readonly HashSet<SourceSpan> _explained = [];
    private readonly Dictionary<string, bool> _isUnheardOf = [];

    /// <summary>Call it once the modules are loaded.</summary>
    public MigrationReport Run()
    {
        foreach (ItemSyntax item in scope.Syntax.Items)
        {
            switch (item)
            {
                case ModParamSyntax line:
                    Func<string, bool> isMeant = ParameterBinder.ModuleMatcher(line.Module.ToString().Trim());
                    NoteParameter(isMeant, line.Name.ToString().Trim(), [line.Value], line.Name.Span);
                    break;
                case SettingSyntax setting:
                    NoteParameter(module => module == ModuleAttribute.Core, setting.Name, setting.Values, setting.Span);
                    break;
                case RouteSyntax route:
                    NoteRoute(route);
                    break;
            }
        }

        return new MigrationReport(_lacks, _explained);
    }

    private void NoteParameter(Func<string, bool> isMeant, string name, IReadOnlyList<Atom> values, SourceSpan span)
    {
        _lacks.AddRange(_modules.Where(isMeant).Select(module => new Lack(module, "parameter", name, span)));
        foreach ((RefusedDeclaration refused, _, string module) in scope.Names.Find<RefusedDeclaration>(name))
        {
            bool isAccepted = values is [var only] && only.ToString() == refused.Unless;
            if (refused.Kind == MemberKind.Parameter && isMeant(module) && !isAccepted)
            {
                Add(new Lack(module, "parameter", name, span, refused.Summary), span);
            }
        }

        int before = _lacks.Count;
        foreach (Atom value in values)
        {
            NoteVariables(_reader.Split(value.Text, value.Span), value.Span);
        }

        // A module may parse the value only when it is validated, and is then faulted where it is loaded.
        if (_lacks.Count > before)
        {
            _explained.UnionWith(
                loaded.Where(module => isMeant(module.Key)).Select(module => module.Value).OfType<SourceSpan>());
        }
    }

    private void NoteRoute(RouteSyntax route)
    {
        if (route.Kind == BlockKind.EventRoute && route.Name.Split(':')[0] is var module && _modules.Contains(module))
        {
            _lacks.Add(new Lack(module, Route.Keyword(route.Kind), route.Name, route.Span));
        }

        foreach (Expression expression in SyntaxTree.Expressions(route.Body))
        {
            if (expression is CallExpression call)
            {
                NoteCall(call);
            }
            else if (expression is VariableExpression variable)
            {
                NoteVariables([new FormatPart(null, _reader.Read(variable))], variable.Span);
            }
            else if (expression is SelectExpression select)
            {
                NoteSelect(_reader.Read(select)!.Key, select.Span, select.Span);
            }
        }
    }

    private void NoteCall(CallExpression call)
    {
        if (!scope.Names.Find<FunctionDeclaration>(call.Name).Any()
            && !Note(MemberKind.Function, call.Name, call.Name, call.Span, call.Span)
            && IsUnheardOf(call))
        {
            Add(new Lack(null, "function", call.Name, call.Span), call.Span);
        }

        foreach (Expression argument in call.Arguments)
        {
            List<Expression> terms = argument is BinaryExpression sum ? SyntaxTree.Terms(sum) : [argument];
            foreach (StringExpression text in terms.OfType<StringExpression>())
            {
                NoteVariables(_reader.Split(text.Value, text.Span), argument.Span);
            }
        }
    }

    /// <summary>False for a slip of the pen, or a module that was not loaded: those are errors of their own.</summary>
    private bool IsUnheardOf(CallExpression call)
    {
        if (!_isUnheardOf.TryGetValue(call.Name, out bool isUnheardOf) && _isUnheardOf.Count < MaxUnknownFunctions)
        {
            _isUnheardOf[call.Name] = isUnheardOf = call.Name != "route"
                && !ExpressionCompiler.IsBuiltIn(call)
                && scope.Names.Unknown<FunctionDeclaration>(MemberKind.Function, call.Name).Help is null;
        }

        return isUnheardOf;
    }

    private void NoteVariables(IEnumerable<FormatPart> parts, SourceSpan faulted)
    {
        foreach (Mention variable in MentionReader.Variables(parts))
        {
            if (variable.Declaration is null)
            {
                Note(MemberKind.Variable, variable.Name, $"${variable.Name}", variable.Holder, faulted);
            }

            if (variable.Name == "sel")
            {
                NoteSelect(variable.Key.TrimStart('@'), variable.Holder, faulted);
            }

            if (variable.Key != "" && $"{variable.Name}({variable.Key})" is var keyed)
            {
                NoteRefused(MemberKind.Variable, keyed, $"${keyed}", variable.Holder, faulted);
            }

            foreach ((string name, _) in variable.Transformations.Where(used => used.Declaration is null))
            {
                Note(MemberKind.Transformation, name, $"{{{name}}}", variable.Holder, faulted);
            }
        }
    }

    // A module's selects start with its name.
    private void NoteSelect(string path, SourceSpan span, SourceSpan faulted)
    {
        if (path.Split('.', '[')[0] is var module && _modules.Contains(module))
        {
            Add(new Lack(module, "select", $"@{path}", span), faulted);
        }
    }

    /// <param name="faulted">Where the binder would report it.</param>
    private bool Note(MemberKind kind, string name, string spelling, SourceSpan span, SourceSpan faulted)
    {
        if (foreign.Owners(kind, name).FirstOrDefault(_modules.Contains) is not { } module)
        {
            return NoteRefused(kind, name, spelling, span, faulted);
        }

        Add(new Lack(module, kind.ToString().ToLowerInvariant(), spelling, span), faulted);
        return true;
    }

    private bool NoteRefused(MemberKind kind, string name, string spelling, SourceSpan span, SourceSpan faulted)
    {
        foreach ((RefusedDeclaration refused, _, string module) in scope.Names.Find<RefusedDeclaration>(name))
        {
            if (refused.Kind == kind)
            {
                Add(new Lack(module, kind.ToString().ToLowerInvariant(), spelling, span, refused.Summary), faulted);
                return true;
            }
        }

        return false;
    }

    private void Add(Lack lack, SourceSpan faulted)
    {
        _lacks.Add(lack);
        _explained.Add(faulted);
    }
}
