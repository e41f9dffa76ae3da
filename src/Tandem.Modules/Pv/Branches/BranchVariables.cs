using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>The branches besides the Request-URI.</summary>
[Module("pv")]
internal static class BranchVariables
{
    /// <summary>The URI of the first further branch. An assignment adds a branch.</summary>
    [Variable("br")]
    public static Value First(Run run) => run.Branches is [var first, ..] ? first.Uri : Value.Null;

    [Setter("br")]
    public static bool Append(Run run, Value value)
    {
        if (value.Text.IsEmpty || value.Text.Span.ContainsAny("\r\n"u8))
        {
            run.Error("a branch's URI is text without line ends");
            return false;
        }

        return run.AppendBranch(new Target { Uri = value.Text, Socket = run.Target.Socket });
    }

    /// <summary>The URIs of all the further branches.</summary>
    [Variable("bR")]
    public static Value All(Run run)
    {
        TextBuilder list = run.Arena.NewText();
        foreach (Target branch in run.Branches)
        {
            AppendContact(list.Append(list.Length > 0 ? ", "u8 : default), branch, bracketsAlways: false);
        }

        return list.Finish().OrNull();
    }

    /// <summary>A Contact header of the branches, after the Request-URI if that was changed.</summary>
    [Variable("ds")]
    public static Value DestinationSet(Run run)
    {
        Text received = run.TextOf(run.Message.RequestUri);
        bool isChanged = run.Target.Uri.Span != received.Span;
        if (!run.Message.IsRequest || (!isChanged && run.Branches.Count == 0))
        {
            return Value.Null;
        }

        TextBuilder header = run.Arena.NewText().Append("Contact: "u8);
        for (int i = isChanged ? -1 : 0; i < run.Branches.Count; i++)
        {
            AppendContact(header, i < 0 ? run.Target : run.Branches[i], bracketsAlways: true);
            header.Append(i + 1 < run.Branches.Count ? ", "u8 : default);
        }

        return header.Finish();
    }

    /// <summary>The number of further branches. As in Kamailio, it is null and not 0 if there are none.</summary>
    [Variable("branch(count)")]
    public static Value Count(Run run) => run.Branches.Count == 0 ? Value.Null : run.Branches.Count;

    /// <summary>An attribute of the further branch at an index. Assigning null to its <c>uri</c> drops it.</summary>
    [Variable("branch", Key = "attribute", IsWritable = true)]
    public static Parsed<Variable> Attribute(VariableSite site) =>
        BranchField.Named(site.Key).TryGet(out BranchField? field, out Refusal? refusal)
            ? new BranchVariable(field, site.Index)
            : refusal;

    private static void AppendContact(TextBuilder text, in Target branch, bool bracketsAlways)
    {
        bool hasBrackets = bracketsAlways || branch.Q.IsSpecified;
        text.Append(hasBrackets ? "<"u8 : default).Append(branch.Uri).Append(hasBrackets ? ">"u8 : default);
        if (branch.Q.IsSpecified)
        {
            var q = new MessageWriter(8);
            branch.Q.Write(q);
            text.Append(";q="u8).Append(q.Written);
        }
    }

    private sealed class BranchVariable(BranchField attribute, VariableIndex index) : Variable
    {
        public override bool CanSet => attribute.Write is not null;

        protected override Value Get(Machine machine) =>
            Position((Run)machine) is { } position ? attribute.Read(((Run)machine).Branches[position]) : Value.Null;

        public override bool Set(Machine machine, Value value)
        {
            var run = (Run)machine;
            if (Position(run) is not { } position)
            {
                run.Error("there is no branch at that index");
                return false;
            }

            if (attribute.Write!(run, run.Branches[position], value) is not { } changed)
            {
                return false;
            }

            run.Branches[position] = changed;
            if (changed.Uri.IsEmpty)
            {
                run.Branches.RemoveAt(position);
            }

            return true;
        }

        private int? Position(Run run)
        {
            int position = index.Read(run);
            position += position < 0 ? run.Branches.Count : 0;
            return position >= 0 && position < run.Branches.Count ? position : null;
        }
    }
}
