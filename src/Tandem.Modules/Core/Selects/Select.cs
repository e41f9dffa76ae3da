using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Core;

/// <summary>Takes a part out of a text, such as the host out of a URI. Null if the text has none.</summary>
internal delegate Value SelectPart(Run run, Text text);

/// <summary>A bound select: it reads something whole, and takes one part of it.</summary>
internal sealed class Select(Func<Run, Value> read, SelectPart part) : Operand
{
    private const long BlankMark = long.MinValue;

    /// <summary>
    /// Stands for an empty field of something that is there, such as a URI's port. It reads as null, yet Kamailio
    /// holds it to be <c>defined</c> (flows/own/core/defined-selects).
    /// </summary>
    public static Value Blank => BlankMark;

    public static SelectPart Whole { get; } = static (_, text) => text;

    /// <summary>Refuses the select if its steps name nothing to read, or no part of it.</summary>
    public static Parsed<Operand> Of(SelectSite site, Func<Run, Value>? read, SelectPart? part) =>
        read is null || part is null ? site.Unknown : new Select(read, part);

    /// <summary>The steps as they are matched: names in lower case, and <c>#</c> for each number.</summary>
    public static string[] Words(ReadOnlySpan<SelectStep> steps) =>
        [.. steps.ToArray().Select(step => step.Name?.ToLowerInvariant() ?? "#")];

    /// <summary>Null if the part is absent.</summary>
    public static Value Slice(Text text, Extent part) =>
        part.IsPresent ? text.Slice(part.Start, part.Length) : Value.Null;

    /// <summary><see cref="Blank"/> if the field is absent.</summary>
    public static Value Field(Text text, Extent field) => field.IsPresent ? Slice(text, field) : Blank;

    public static bool IsBlank(Value value) => value is { IsNumber: true, Number: BlankMark };

    /// <summary>One part of another.</summary>
    public static SelectPart? Chain(SelectPart outer, SelectPart? inner) => inner is null
        ? null
        : (run, text) => outer(run, text) is { IsText: true } found ? inner(run, found.Text) : Value.Null;

    /// <summary>The value of a parameter in a list that semicolons divide. Null for one without a value.</summary>
    public static SelectPart Parameter(string name)
    {
        Text wanted = Text.From(name);
        return (_, list) => Slice(list, new ParameterList(list.Span).Find(wanted.Span).Value);
    }

    public override Value Evaluate(Machine machine) =>
        Find((Run)machine) is var found && IsBlank(found) ? Value.Null : found;

    public override bool IsDefined(Machine machine) => !Find((Run)machine).IsNull;

    // Every select is a string, even one that holds a number.
    private Value Find(Run run) => read(run) switch
    {
        { IsNull: true } => Value.Null,
        var whole when IsBlank(whole) => part == Whole ? Blank : Value.Null,
        var whole => part(run, whole.ToText(run.Arena)),
    };
}
