using System.Text;
using Tandem.Script.Binding;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Proxy.Checks;

/// <summary>An edit that waits for the message to leave.</summary>
/// <param name="Part">The path of a <see cref="MessagePartAttribute"/>, in lower case and with a closing slash.</param>
/// <param name="Action">What the script did, as a message names it.</param>
internal readonly record struct PendingEdit(string Part, bool Removes, string Action, SourceSpan Span, Route Route);

/// <summary>Finds reads of a part of the message that do not see what the script has done to it.</summary>
internal sealed class StaleReadCheck(Outline outline, DiagnosticBag diagnostics)
    : PathWalker<Facts<PendingEdit>>(outline)
{
    private readonly HashSet<(SourceSpan Edit, bool IsLogged)> _reported = [];
    private readonly HashSet<SourceSpan> _marked = [];
    private readonly HashSet<string> _read = [];

    public void Run()
    {
        // An edit of what nothing reads is not followed, which keeps the states few.
        IEnumerable<Expression> expressions = Outline.Scope.Bodies.Values.SelectMany(SyntaxTree.Expressions);
        IEnumerable<Mention> variables = expressions.Where(expression => expression is not BinaryExpression)
            .SelectMany(expression => MentionReader.Variables(Outline.Parts(expression, expands: true)));
        _read.UnionWith(variables.SelectMany(PartsRead).Select(HeaderOf));
        _read.UnionWith(Outline.Calls.SelectMany(Parts<ReadsAttribute>).Select(read => HeaderOf(read.Part)));
        foreach (Route entry in Outline.Entries())
        {
            Walk(entry, new Facts<PendingEdit>());
        }
    }

    protected override Facts<PendingEdit> Join(Facts<PendingEdit> left, Facts<PendingEdit> right) =>
        left.With(right.Items);

    protected override Facts<PendingEdit> Read(Mention mention, Expression? reader, Facts<PendingEdit> state)
    {
        Call? call = reader is CallExpression syntax ? Outline.CallOf(syntax) : null;
        foreach (string part in PartsRead(mention))
        {
            Examine(part, $"`{mention.Written}`", () => mention.Span, call, state);
        }

        return state;
    }

    protected override Fork Invoke(Call call, bool isIgnored, Facts<PendingEdit> state)
    {
        foreach ((string part, _) in Parts<ReadsAttribute>(call))
        {
            Examine(part, call.Name, () => call.Syntax.Span, null, state);
        }

        state = call.Has<AppliesEditsAttribute>() ? new Facts<PendingEdit>() : state;
        foreach ((string part, EditsAttribute edit) in Parts<EditsAttribute>(call))
        {
            state = Add(new PendingEdit(part, edit.Removes, call.Name, call.Syntax.Span, Chain[^1].Route), state);
        }

        return new Fork(state, state);
    }

    protected override Facts<PendingEdit> Assign(Mention target, Expression value, Facts<PendingEdit> state)
    {
        if (!target.Traits<ReadsAttribute>().Any(trait => trait.IsEditedBySetter))
        {
            return state;
        }

        string action = $"the assignment to `{target.Written}`";
        return PartsRead(target).Aggregate(
            state, (known, part) => Add(new PendingEdit(part, false, action, target.Holder, Chain[^1].Route), known));
    }

    private static string HeaderOf(string part) => part[..part.IndexOf('/')];

    private static bool Overlap(string one, string other) =>
        one.StartsWith(other, StringComparison.Ordinal) || other.StartsWith(one, StringComparison.Ordinal);

    private static string PathOf(MessagePartAttribute trait, string header)
    {
        // A value's place, as in "Route[1].lr", starts with its header.
        byte[] name = Encoding.UTF8.GetBytes(header.Split('[', '.')[0]);
        HeaderKind kind = HeaderName.Classify(name);
        string full = Encoding.UTF8.GetString(kind == HeaderKind.Other ? HeaderName.Bare(name) : HeaderName.Of(kind));
        return $"{(trait.Part is ['*', .. var rest] ? full + rest : trait.Part).ToLowerInvariant()}/";
    }

    private static IEnumerable<string> PartsRead(Mention variable) => variable.Traits<ReadsAttribute>()
        .Where(_ => variable.KeyParts.All(part => part.Variable is null))
        .Select(trait => PathOf(trait, variable.Key));

    private IEnumerable<(string Part, T Trait)> Parts<T>(Call call)
        where T : MessagePartAttribute =>
        from trait in call.Traits<T>()
        from header in HeadersOf(call, trait.Argument)
        select (PathOf(trait, header), trait);

    /// <summary>The headers that an argument names, as far as the script spells them out.</summary>
    private IEnumerable<string> HeadersOf(Call call, int argument)
    {
        const char Unknown = '\0';
        if (argument < 0)
        {
            return [""];
        }

        string text = string.Concat(Outline.Parts(call, argument).Select(part => part.Text ?? $"{Unknown}"));
        IEnumerable<string> names = call.Has<HeaderLinesAttribute>(argument)
            ? text.Split('\n').Where(line => line.Contains(':')).Select(line => line.Split(':')[0])
            : [text];
        return names.Where(name => !name.Contains(Unknown));
    }

    // Of several edits to one part, the last stands for all.
    private Facts<PendingEdit> Add(PendingEdit edit, Facts<PendingEdit> state) =>
        _read.Contains(HeaderOf(edit.Part)) && !_reported.Contains((edit.Span, false))
            ? state.Without(earlier => earlier.Part == edit.Part).With([edit])
            : state;

    private void Examine(string part, string read, Func<SourceSpan> span, Call? taker, Facts<PendingEdit> state)
    {
        bool isLogged = taker?.Has<OnlyLogsAttribute>() == true;
        PendingEdit[] unseen =
        [
            .. state.Items
                .Where(edit => Overlap(edit.Part, part) && !_reported.Contains((edit.Span, isLogged)))
                .Where(edit => isLogged ? edit.Route == Chain[^1].Route : !Moves(taker, edit))
                .OrderBy(edit => edit.Span.Line)
                .ThenBy(edit => edit.Span.Column),
        ];
        if (unseen is not [.., var last])
        {
            return;
        }

        _reported.UnionWith(unseen.Select(edit => (edit.Span, isLogged)));
        if (!_marked.Add(span()))
        {
            return;
        }

        bool canApply = (RouteKinds.Of(Chain[0].Route) & (Routes.Request | Routes.Reply)) != 0;
        string remedy = canApply ? "call msg_apply_changes() between them, or keep" : "keep";
        diagnostics.Warning(
            CheckCodes.StaleRead,
            $"{read} reads the message as it came, and does not see {last.Action}",
            span(),
            help: $"that edit, at {last.Span}, waits until the message leaves\n{remedy} the new value in a variable");
    }

    /// <summary>Whether the old value is wanted, to put back what was removed or to write that header anew.</summary>
    private bool Moves(Call? taker, PendingEdit edit) =>
        taker is not null
        && (edit.Removes
            ? taker.Has<EditsAttribute>() || taker.Has<HeaderLinesAttribute>()
            : Parts<EditsAttribute>(taker).Any(written => Overlap(written.Part, edit.Part)));
}
