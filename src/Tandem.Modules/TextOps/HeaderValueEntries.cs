using Tandem.Modules.TextOpsX;
using Tandem.Script.Operands;

namespace Tandem.Modules.TextOps;

/// <summary>The functions and selects of <c>textopsx</c> that SER had in <c>textops</c>.</summary>
[Module("textops")]
internal static class HeaderValueEntries
{
    /// <summary>Adds a value behind another, as in <c>textopsx</c>.</summary>
    [Function("append_hf_value")]
    public static bool Append(Run run, [Edits("*/text")] ValuePlace place, [PercentFormat] Text value) =>
        HeaderValueFunctions.Append(run, place, value);

    /// <summary>Adds a value in front of another, as in <c>textopsx</c>.</summary>
    [Function("insert_hf_value")]
    public static bool Insert(Run run, [Edits("*/text")] ValuePlace place, [PercentFormat] Text value) =>
        HeaderValueFunctions.Insert(run, place, value);

    /// <summary>Removes a value or its parameter, as in <c>textopsx</c>.</summary>
    [Function("remove_hf_value")]
    public static bool Remove(Run run, [Edits("*/text", Removes = true)] ValuePath path) =>
        HeaderValueFunctions.Remove(run, path);

    /// <summary>Removes a header such as Authorization or its parameter, as in <c>textopsx</c>.</summary>
    [Function("remove_hf_value2")]
    public static bool RemoveOfCredentials(Run run, ValuePath path) =>
        HeaderValueFunctions.RemoveOfCredentials(run, path);

    /// <summary>Sets a value or its parameter, as in <c>textopsx</c>.</summary>
    [Function("assign_hf_value")]
    public static bool Assign(Run run, [Edits("*/text")] ValuePath path, [PercentFormat] Text value) =>
        HeaderValueFunctions.Assign(run, path, value);

    /// <summary>Sets a header such as Authorization or its parameter, as in <c>textopsx</c>.</summary>
    [Function("assign_hf_value2")]
    public static bool AssignOfCredentials(Run run, ValuePath path, [PercentFormat] Text value) =>
        HeaderValueFunctions.AssignOfCredentials(run, path, value);

    /// <summary>Adds a value to a set such as Supported, as in <c>textopsx</c>.</summary>
    [Function("include_hf_value")]
    public static bool Include(Run run, [Edits("*/text")] SetName header, [PercentFormat] Text value) =>
        ValueSetFunctions.Include(run, header, value);

    /// <summary>Takes a value out of a set such as Supported, as in <c>textopsx</c>.</summary>
    [Function("exclude_hf_value")]
    public static bool Exclude(Run run, [Edits("*/text", Removes = true)] SetName header, [PercentFormat] Text value) =>
        ValueSetFunctions.Exclude(run, header, value);

    /// <summary>True if a set such as Supported has the value, as in <c>textopsx</c>.</summary>
    [Function("hf_value_exists")]
    public static bool Exists(Run run, [Reads("*/search")] SetName header, [PercentFormat] Text value) =>
        ValueSetFunctions.Exists(run, header, value);

    /// <summary>A value of a header or a part of it, as in <c>textopsx</c>.</summary>
    [Select("hf_value")]
    [FromSender]
    public static Parsed<Operand> SelectOfList(SelectSite site) => HeaderValueSelects.OfList(site);

    /// <summary>A header such as Authorization or its parameter, as in <c>textopsx</c>.</summary>
    [Select("hf_value2")]
    [FromSender]
    public static Parsed<Operand> SelectOfCredentials(SelectSite site) => HeaderValueSelects.OfCredentials(site);

    /// <summary>"1" if a header has a value and else "0", as in <c>textopsx</c>.</summary>
    [Select("hf_value_exists")]
    public static Parsed<Operand> SelectExists(SelectSite site) => HeaderValueSelects.Exists(site);
}
