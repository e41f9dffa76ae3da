using Tandem.Modules.TextOps;

namespace Tandem.Modules.TextOpsX;

/// <summary>Edits single values of comma-separated headers.</summary>
[Module("textopsx")]
internal static class HeaderValueFunctions
{
    /// <summary>Takes an item out of a list such as Supported, and the header with its last item.</summary>
    [Function("exclude_hf_value")]
    public static void Exclude(Run run, HeaderArgument name, Text item)
    {
        foreach (HeaderValue value in name.ValuesIn(run.Message))
        {
            if (AsciiText.EqualsIgnoreCase(run.Message[value.Value], item.Span))
            {
                ValueEdits.RemoveValue(run.Message, run.Edits, value);
            }
        }
    }
}
