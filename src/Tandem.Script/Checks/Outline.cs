using System.Text;
using Tandem.Script.Binding;
using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Checks;

/// <summary>A bound config as the checks see it: its statements as written, and what their names declare.</summary>
internal sealed class Outline
{
    private readonly MentionReader _reader;
    private readonly Dictionary<CallExpression, Call> _calls = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Expression, Mention?> _mentions = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Expression, List<FormatPart>> _formats = new(ReferenceEqualityComparer.Instance);

    public Outline(Scope scope)
    {
        Scope = scope;
        _reader = new MentionReader(scope.Names);
        Calls = [.. scope.Bodies.Keys.SelectMany(CallsIn)];
    }

    public Scope Scope { get; }

    /// <summary>Every call, in the order written.</summary>
    public IReadOnlyList<Call> Calls { get; }

    public IEnumerable<Call> CallsIn(Route route) =>
        SyntaxTree.Expressions(Scope.Bodies[route]).OfType<CallExpression>().Select(CallOf);

    /// <summary>The blocks that a run can start in: all but the sub-routes that are called by name.</summary>
    public IEnumerable<Route> Entries()
    {
        HashSet<Route?> called = [.. Calls.Select(call => Callee(call.Syntax))];
        return Scope.Bodies.Keys
            .Where(route => route.Kind != BlockKind.Route || !called.Contains(route))
            .OrderBy(route => route.Kind != BlockKind.RequestRoute);
    }

    public Call CallOf(CallExpression call)
    {
        if (!_calls.TryGetValue(call, out Call? known))
        {
            FunctionDeclaration? function = Scope.Names.Find<FunctionDeclaration>(call.Name)
                .Select(overload => overload.Declaration)
                .FirstOrDefault(overload => overload.Signature.Accepts(call.Arguments.Count));
            _calls.Add(call, known = new Call(call, function));
        }

        return known;
    }

    /// <summary>Null unless it is <c>route(…)</c> with a constant name.</summary>
    public Route? Callee(CallExpression call) =>
        call is { Name: "route", Arguments: [var name] } && ConstantText(name, expands: false) is { } text
            ? Scope.Routes.FindSubRoute(Encoding.UTF8.GetBytes(text))
            : null;

    /// <summary>Null unless the expression is a variable, a select or a keyword.</summary>
    public Mention? MentionOf(Expression expression)
    {
        if (!_mentions.TryGetValue(expression, out Mention? known))
        {
            _mentions.Add(expression, known = _reader.Read(expression));
        }

        return known;
    }

    /// <summary>The text and variables that an expression joins. Any other term is a part with neither.</summary>
    /// <param name="expands">Whether its strings are formats.</param>
    public IReadOnlyList<FormatPart> Parts(Expression expression, bool expands) => expression switch
    {
        StringExpression text when expands => Format(text),
        StringExpression text => [new FormatPart(Encoding.UTF8.GetString(text.Value), null)],
        NumberExpression number => [new FormatPart($"{number.Value}", null)],
        BareExpression bare when MentionOf(bare) is null => [new FormatPart(bare.Text, null)],
        UnaryExpression { Operator: UnaryOperator.ToString } cast => Parts(cast.Operand, expands: false),

        // A sum that starts with a number adds.
        BinaryExpression { Operator: BinaryOperator.Add } sum
            when SyntaxTree.Terms(sum) is [not NumberExpression, ..] terms =>
            [.. terms.SelectMany(term => Parts(term, expands))],
        _ => [new FormatPart(null, MentionOf(expression))],
    };

    public IReadOnlyList<FormatPart> Parts(Call call, int argument) =>
        Parts(call.Syntax.Arguments[argument], call.Expands(argument));

    /// <summary>The variables that an argument names, whether the function reads or sets them.</summary>
    public IEnumerable<Mention> Named(Call call, int argument) =>
        Parts(call.Syntax.Arguments[argument], expands: true).Select(part => part.Variable).OfType<Mention>();

    /// <summary>The variables that a function sets.</summary>
    public IEnumerable<Mention> Assigned(Call call) =>
        call.Traits<AssignedAttribute>().SelectMany(trait => Named(call, trait.Argument));

    /// <summary>Null if any of it is known only at run time.</summary>
    public string? ConstantText(Expression expression, bool expands)
    {
        IReadOnlyList<FormatPart> parts = Parts(expression, expands);
        return parts.All(part => part.Text is not null) ? string.Concat(parts.Select(part => part.Text)) : null;
    }

    /// <summary>The last <c>modparam</c> of that name whose value holds the text.</summary>
    public ModParamSyntax? FindParameter(string module, string name, string text = "") =>
        Scope.Syntax.Items.OfType<ModParamSyntax>().LastOrDefault(line =>
            line.Module.ToString().Contains(module, StringComparison.OrdinalIgnoreCase)
            && line.Name.ToString().Trim() == name
            && line.Value.ToString().Contains(text, StringComparison.Ordinal));

    private List<FormatPart> Format(StringExpression text)
    {
        if (!_formats.TryGetValue(text, out List<FormatPart>? known))
        {
            _formats.Add(text, known = _reader.Split(text.Value, text.Span));
        }

        return known;
    }
}
