using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>One side of <c>root[index]=&gt;field[index]</c>.</summary>
internal sealed record XavpStep(string Name, VariableIndex Index)
{
    public bool IsAll => Index.Kind == IndexKind.All;

    public bool HasPosition => Index.Kind == IndexKind.Position;

    /// <summary>Reads the step that starts the text, and gives the length up to any arrow.</summary>
    public static Parsed<XavpStep> Parse(Text text, Scope scope, out int length)
    {
        int arrow = text.Span.IndexOf("=>"u8);
        length = arrow < 0 ? text.Length : arrow;
        int open = text.Span[..length].IndexOf((byte)'[');
        string name = text[..(open < 0 ? length : open)].Trim().ToString();
        if (name is "")
        {
            return new Refusal("an XAVP lacks a name", "write it as `$xavp(name)` or `$xavp(name=>field)`");
        }

        if (open < 0)
        {
            return new XavpStep(name, VariableIndex.None);
        }

        int close = VariableParser.FindClosing(text.Span, open, (byte)']');
        if (close < 0)
        {
            return new Refusal($"`{text}` lacks a closing `]`");
        }

        length = AsciiText.SkipSpace(text.Span, close + 1);
        return VariableParser.ParseIndex(text[(open + 1)..close], scope).TryGet(out VariableIndex? index, out var why)
            ? new XavpStep(name, index)
            : why;
    }

    public Xavp? Find(Run run, XavpList? list) => list?.Find(Name, Position(run, list));

    /// <summary>Removes the value at the index, or all for <c>[*]</c>.</summary>
    public void Remove(Run run, XavpList? list)
    {
        if (IsAll)
        {
            list?.RemoveAll(Name);
        }
        else
        {
            list?.Remove(Name, Position(run, list));
        }
    }

    /// <summary>The values that it selects; without an index that is all of the name.</summary>
    public IEnumerable<Xavp> Select(Run run, XavpList? list)
    {
        if (HasPosition)
        {
            return Find(run, list) is { } one ? [one] : [];
        }

        return list?.Named(Name) ?? [];
    }

    private int Position(Run run, XavpList list)
    {
        int position = Index.Read(run);
        return position < 0 ? position + list.Count(Name) : position;
    }
}
