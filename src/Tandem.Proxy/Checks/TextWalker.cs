using System.Text.RegularExpressions;
using Tandem.Script.Checks;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Proxy.Checks;

/// <summary>One thing that a variable may hold; null is what it holds before it is assigned or tested.</summary>
internal readonly record struct Held(string Slot, Wording? Wording);

/// <summary>Follows text through variables, into each argument that has the trait.</summary>
internal abstract partial class TextWalker<TTrait>(Outline outline) : PathWalker<Facts<Held>>(outline)
    where TTrait : TraitAttribute
{
    private readonly HashSet<string> _followed = [];

    // An AVP that the request's route sets is there in the transaction's other routes.
    private readonly HashSet<Held> _lasting = [];

    public void Run()
    {
        if (!Outline.Calls.Any(call => call.Has<TTrait>()))
        {
            return;
        }

        FindFollowedVariables();
        var start = new Facts<Held>();
        foreach (Route entry in Outline.Entries())
        {
            Walk(entry, start);
            if (entry.Kind == BlockKind.RequestRoute)
            {
                start = Settle(_lasting);
            }
        }
    }

    /// <summary>Is called for each state that the call is reached in.</summary>
    protected abstract void Examine(Call call, int argument, Wording[] ways);

    protected override Facts<Held> Join(Facts<Held> left, Facts<Held> right)
    {
        HashSet<string> onOneSide = [.. left.Items.Select(held => held.Slot)];
        onOneSide.SymmetricExceptWith(right.Items.Select(held => held.Slot));
        return Settle(left.Items.Union(right.Items).Concat(onOneSide.Select(slot => new Held(slot, null))));
    }

    protected override Fork Invoke(Call call, bool isIgnored, Facts<Held> state)
    {
        foreach (TTrait trait in call.Traits<TTrait>())
        {
            Examine(call, trait.Argument, Ways(Outline.Parts(call, trait.Argument), state));
        }

        foreach (Mention target in Outline.Assigned(call))
        {
            state = Store(target, StoredParts(call) ?? [default], state);
        }

        Facts<Held> passed = call.Traits<SafeInSqlAttribute>()
            .Aggregate(state, (known, trait) => Trust(Outline.Parts(call, trait.Argument), known));
        return new Fork(passed, state);
    }

    protected override Facts<Held> Assign(Mention target, Expression value, Facts<Held> state) =>
        target.Traits<ReadsAttribute>().Any(trait => trait.IsEditedBySetter)
            ? state
            : Store(target, Outline.Parts(value, expands: false), state);

    protected override Fork Test(Expression condition, Facts<Held> state)
    {
        if (condition is not BinaryExpression { Operator: BinaryOperator.Equal or BinaryOperator.Match } test
            || Outline.ConstantText(test.Right, expands: false) is not { } wanted
            || (test.Operator == BinaryOperator.Match && !OnlyPlainWords().IsMatch(wanted)))
        {
            return new Fork(state, state);
        }

        return new Fork(Trust(Outline.Parts(test.Left, expands: false), state), state);
    }

    /// <summary>A pattern that is anchored at both ends, and takes only letters, digits and a plus.</summary>
    [GeneratedRegex(@"^\^(\w|\\?\+|[*?]|\[\+?(\w-\w|\w|\[:(digit|alnum):\])*\+?\]|\{[\d,]+\}|\([\w|+\\]+\)|[()])+\$$")]
    private static partial Regex OnlyPlainWords();

    private static Facts<Held> Settle(IEnumerable<Held> all) => new(
    [
        .. all.Where(held => held.Wording is null),
        .. from held in all
           where held.Wording is not null
           group held.Wording by held.Slot into variable
           from way in Wording.Limit(variable)
           select new Held(variable.Key, way),
    ]);

    private static Wording[] Ways(IEnumerable<FormatPart> parts, Facts<Held> state)
    {
        Wording[] ways = [new Wording()];
        foreach (FormatPart part in parts)
        {
            Wording[] endings = part.Variable is { } variable ? Ways(variable, state) : [new(new Piece(part.Text))];
            ways = Wording.Limit(ways.SelectMany(way => endings.Select(way.Append)));
        }

        return ways;
    }

    private static Wording[] Ways(Mention variable, Facts<Held> state)
    {
        if (variable.Has<SafeInSqlAttribute>()
            || variable.Transformations.Any(used => used.Declaration?.Traits.OfType<SafeInSqlAttribute>().Any() == true))
        {
            return [Wording.Unknown];
        }

        Mention? sender = variable.Has<FromSenderAttribute>() ? variable : null;
        var own = new Wording(new Piece(Sender: sender, MayEndLine: variable.Has<MayEndLineAttribute>()));
        string slot = variable.Slot;
        Wording[] ways = variable.Has<FormatsKeyAttribute>()
            ? Ways(variable.KeyParts, state)
            : [.. state.Items.Where(held => held.Slot == slot).Select(held => held.Wording ?? own).DefaultIfEmpty(own)];
        return variable.Transformations.Count == 0
            ? ways
            : [.. ways.Select(way => new Wording(new Piece(Sender: way.Sender)))];
    }

    private IReadOnlyList<FormatPart>? StoredParts(Call call) =>
        call.Traits<StoredAttribute>().Select(trait => Outline.Parts(call, trait.Argument)).FirstOrDefault();

    private Facts<Held> Store(Mention target, IReadOnlyList<FormatPart> parts, Facts<Held> state)
    {
        string slot = target.Slot;
        if (!_followed.Contains(slot))
        {
            return state;
        }

        Held[] stored = [.. Ways(parts, state).Select(way => new Held(slot, way))];
        _lasting.UnionWith(target.Has<FromSenderAttribute>() ? [] : stored);
        return state.Without(held => held.Slot == slot).With(stored);
    }

    /// <summary>The script has made sure of what the variable holds.</summary>
    private Facts<Held> Trust(IReadOnlyList<FormatPart> tested, Facts<Held> state)
    {
        if (tested is not [{ Variable: { Transformations: [] } variable }] || !_followed.Contains(variable.Slot))
        {
            return state;
        }

        string slot = variable.Slot;
        Wording[] ways = [.. Ways(variable, state).Select(way => way.Sender is null ? way : Wording.Unknown)];
        return state.Without(held => held.Slot == slot).With(ways.Select(way => new Held(slot, way)));
    }

    // Only what can end up in such an argument is followed, which keeps the states few.
    private void FindFollowedVariables()
    {
        var assignments =
            from body in Outline.Scope.Bodies.Values
            from assignment in SyntaxTree.Expressions(body).OfType<AssignmentExpression>()
            select (Outline.MentionOf(assignment.Target)?.Slot, Parts: Outline.Parts(assignment.Value, expands: false));
        var stores =
            from call in Outline.Calls
            from target in Outline.Assigned(call)
            select (Slot: (string?)target.Slot, Parts: StoredParts(call) ?? []);
        var sources = assignments.Concat(stores).ToLookup(write => write.Slot, write => write.Parts);
        var pending = new Stack<IReadOnlyList<FormatPart>>(
            from call in Outline.Calls
            from trait in call.Traits<TTrait>()
            select Outline.Parts(call, trait.Argument));
        while (pending.TryPop(out IReadOnlyList<FormatPart>? parts))
        {
            string[] found = [.. MentionReader.Variables(parts).Select(variable => variable.Slot).Where(_followed.Add)];
            foreach (IReadOnlyList<FormatPart> source in found.SelectMany(slot => sources[slot]))
            {
                pending.Push(source);
            }
        }
    }
}
