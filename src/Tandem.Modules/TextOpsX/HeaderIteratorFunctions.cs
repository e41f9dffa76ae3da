using Tandem.Script.Variables;

namespace Tandem.Modules.TextOpsX;

/// <summary>Walks the headers that the message came with.</summary>
[Module("textopsx")]
internal static class HeaderIteratorFunctions
{
    /// <summary>The name of an iterator's current header, as it is written.</summary>
    [Variable("hfitname", Key = "iterator")]
    [FromSender]
    public static Parsed<Variable> Name(VariableSite site) =>
        Iterators.Bind<HeaderIterators>(site, static iterator => HeaderAt(iterator).Name);

    /// <summary>The value of an iterator's current header.</summary>
    [Variable("hfitbody", Key = "iterator")]
    [FromSender]
    public static Parsed<Variable> Body(VariableSite site) =>
        Iterators.Bind<HeaderIterators>(site, static iterator => HeaderAt(iterator).Value);

    /// <summary>Opens an iterator before the first header. Four may be open at a time.</summary>
    [Function("hf_iterator_start")]
    public static bool Start(Run run, Text iterator) => run.State<HeaderIterators>().Start(run, iterator);

    /// <summary>Closes an iterator over headers.</summary>
    [Function("hf_iterator_end")]
    public static bool End(Run run, Text iterator) => run.State<HeaderIterators>().End(run, iterator);

    /// <summary>Moves to the next header. False after the last, from where the iterator moves no more.</summary>
    [Function("hf_iterator_next")]
    public static bool Next(Run run, Text iterator) => Move(run, iterator, 1);

    /// <summary>Moves to the header before, or from the first to the start.</summary>
    [Function("hf_iterator_prev")]
    public static bool Previous(Run run, Text iterator) => Move(run, iterator, -1);

    /// <summary>Removes the current header.</summary>
    [Function("hf_iterator_rm")]
    public static bool Remove(Run run, Text iterator) => run.State<HeaderIterators>().RemoveLine(run, iterator);

    /// <summary>Adds lines, each with its line end, below the current header.</summary>
    [Function("hf_iterator_append")]
    public static bool Append(Run run, Text iterator, [HeaderLines, Edits] Text lines) =>
        run.State<HeaderIterators>().TryGetLine(run, iterator, out Extent line) && Add(run, line.End, lines);

    /// <summary>Adds lines, each with its line end, above the current header.</summary>
    [Function("hf_iterator_insert")]
    public static bool Insert(Run run, Text iterator, [HeaderLines, Edits] Text lines) =>
        run.State<HeaderIterators>().TryGetLine(run, iterator, out Extent line) && Add(run, line.Start, lines);

    private static Header HeaderAt(Iterator iterator) => iterator.Message!.Headers[iterator.Count - 1];

    private static bool Move(Run run, Text name, int step)
    {
        if (run.State<HeaderIterators>().FindMovable(run, name) is not { } iterator)
        {
            return false;
        }

        iterator.Count = Math.Max(iterator.Count + step, 0);
        iterator.IsPastEnd = iterator.Count > iterator.Message!.Headers.Length;
        iterator.Line = iterator.IsPastEnd || iterator.Count == 0 ? default : HeaderAt(iterator).Line;
        return !iterator.IsPastEnd;
    }

    private static bool Add(Run run, int offset, Text lines)
    {
        if (!HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        run.Edits.Insert(offset, lines.Span);
        return true;
    }

    private sealed class HeaderIterators : Iterators;
}
