using Tandem.Script.Variables;

namespace Tandem.Modules.TextOpsX;

/// <summary>Walks the lines of the body that the message came with.</summary>
[Module("textopsx")]
internal static class BodyIteratorFunctions
{
    /// <summary>An iterator's current line of the body, with its line end.</summary>
    [Variable("blitval", Key = "iterator")]
    [FromSender]
    public static Parsed<Variable> Line(VariableSite site) =>
        Iterators.Bind<BodyIterators>(site, static iterator => iterator.Line);

    /// <summary>Opens an iterator before the first line of the body. Four may be open at a time.</summary>
    [Function("bl_iterator_start")]
    public static bool Start(Run run, Text iterator) => run.State<BodyIterators>().Start(run, iterator);

    /// <summary>Closes an iterator over the body.</summary>
    [Function("bl_iterator_end")]
    public static bool End(Run run, Text iterator) => run.State<BodyIterators>().End(run, iterator);

    /// <summary>Moves to the next line. False after the last.</summary>
    [Function("bl_iterator_next")]
    public static bool Next(Run run, Text iterator) =>
        run.State<BodyIterators>().FindMovable(run, iterator) is { } position
        && position.MoveToNextLine(position.Message!.Body);

    /// <summary>Removes the current line.</summary>
    [Function("bl_iterator_rm")]
    public static bool Remove(Run run, Text iterator) => run.State<BodyIterators>().RemoveLine(run, iterator);

    /// <summary>Adds text, with any line end that it needs, behind the current line.</summary>
    [Function("bl_iterator_append")]
    public static bool Append(Run run, Text iterator, Text text) =>
        run.State<BodyIterators>().AddToBody(run, iterator, text, isBehind: true);

    /// <summary>Adds text, with any line end that it needs, in front of the current line.</summary>
    [Function("bl_iterator_insert")]
    public static bool Insert(Run run, Text iterator, Text text) =>
        run.State<BodyIterators>().AddToBody(run, iterator, text, isBehind: false);

    private sealed class BodyIterators : Iterators;
}
