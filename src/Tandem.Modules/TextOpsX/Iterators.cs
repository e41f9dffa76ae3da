using Tandem.Script.Variables;

namespace Tandem.Modules.TextOpsX;

/// <summary>A named position among the headers or the body lines of a message.</summary>
internal sealed class Iterator
{
    public Text Name { get; set; }

    /// <summary>The message that it walks; null once it is ended.</summary>
    public Message? Message { get; set; }

    /// <summary>The number of items up to and with the current one.</summary>
    public int Count { get; set; }

    /// <summary>The current item with its line end; absent before the first and after the last.</summary>
    public Extent Line { get; set; }

    public bool IsPastEnd { get; set; }

    /// <summary>A part of the message that it walks, which the run may have replaced since.</summary>
    public Text TextOf(Extent part) => new(Message!.Buffer, part.Start, part.Length, Origin.Message);

    /// <summary>Steps through the lines of a part of the message. False after the last.</summary>
    public bool MoveToNextLine(Extent within)
    {
        int start = Line.IsPresent ? Line.End : within.Start;
        int end = Math.Min(AsciiText.SkipTo(Message!.Bytes, start, (byte)'\n') + 1, within.End);
        IsPastEnd = start == end;
        Line = IsPastEnd ? default : Extent.Between(start, end);
        return !IsPastEnd;
    }
}

/// <summary>A run's iterators of one sort.</summary>
internal abstract class Iterators : RunState
{
    public const int Capacity = 4;

    private readonly Iterator[] _slots = [.. Enumerable.Range(0, Capacity).Select(_ => new Iterator())];

    /// <summary>Binds a variable that reads an iterator's current item, and is null if there is none.</summary>
    public static Parsed<Variable> Bind<T>(VariableSite site, Func<Iterator, Extent> part)
        where T : Iterators, new()
    {
        if (site.Key is "")
        {
            return new Refusal($"`${site.Name}` lacks the iterator's name", $"write it as `${site.Name}(i1)`");
        }

        Text name = Text.From(site.Key);
        return new ComputedVariable(machine =>
            ((Run)machine).State<T>().Find(name) is { Line.IsPresent: true } at ? at.TextOf(part(at)) : Value.Null);
    }

    public bool Start(Run run, Text name)
    {
        Iterator? slot = FindSlot(name) ?? Array.Find(_slots, static slot => slot.Message is null);
        if (name.IsEmpty || slot is null)
        {
            run.Error(name.IsEmpty ? "an iterator needs a name" : $"{Capacity} iterators are open; end one first");
            return false;
        }

        slot.Name = run.Arena.Copy(name);
        slot.Message = run.Message;
        slot.Count = 0;
        slot.Line = default;
        slot.IsPastEnd = false;
        return true;
    }

    /// <summary>An iterator may be ended twice.</summary>
    public bool End(Run run, Text name)
    {
        if (FindSlot(name) is not { } slot)
        {
            run.Error($"no iterator `{name}` was started");
            return false;
        }

        slot.Message = null;
        return true;
    }

    /// <summary>The iterator of a name, if it can still move. Logs an unknown name.</summary>
    public Iterator? FindMovable(Run run, Text name)
    {
        Iterator? iterator = Find(name);
        if (iterator is null)
        {
            run.Error($"no iterator `{name}` is open");
        }

        return iterator is { IsPastEnd: false } ? iterator : null;
    }

    /// <summary>Finds the item that an edit is to address, or logs why there is none.</summary>
    public bool TryGetLine(Run run, Text name, out Extent line)
    {
        Iterator? iterator = Find(name);
        line = iterator is not null && iterator.Message == run.Message ? iterator.Line : default;
        if (!line.IsPresent)
        {
            run.Error(iterator switch
            {
                null => $"no iterator `{name}` is open",
                { Line.IsPresent: false } => $"the iterator `{name}` is before its first item or past its last",
                _ => $"the message was replaced after the iterator `{name}` was started",
            });
        }

        return line.IsPresent;
    }

    public bool RemoveLine(Run run, Text name)
    {
        if (!TryGetLine(run, name, out Extent line))
        {
            return false;
        }

        run.Edits.Remove(line);
        return true;
    }

    /// <summary>Adds text beside the current line of a body, unless another body has taken that one's place.</summary>
    public bool AddToBody(Run run, Text name, Text text, bool isBehind)
    {
        if (!TryGetLine(run, name, out Extent line))
        {
            return false;
        }

        if (!run.Edits.Contains(EditTags.RemovedBody))
        {
            run.Edits.Insert(isBehind ? line.End : line.Start, text.Span);
        }

        return true;
    }

    public override void Reset()
    {
        foreach (Iterator slot in _slots)
        {
            slot.Name = default;
            slot.Message = null;
        }
    }

    private Iterator? Find(Text name) => FindSlot(name) is { Message: not null } open ? open : null;

    private Iterator? FindSlot(Text name)
    {
        foreach (Iterator slot in _slots)
        {
            if (!name.IsEmpty && slot.Name == name)
            {
                return slot;
            }
        }

        return null;
    }
}
