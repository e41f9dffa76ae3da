using Tandem.Modules.Pv;

namespace Tandem.Modules.PvHeaders;

/// <summary>What an assignment to one of the module's variables means.</summary>
internal static class AssignedValue
{
    /// <summary>
    /// Gives text or null. As in Kamailio, the variables in the text are filled in, but here only those that the
    /// script wrote. False if it is malformed.
    /// </summary>
    public static bool TryRead(Run run, Value assigned, out Value value)
    {
        value = assigned.IsNull ? assigned : assigned.ToText(run.Arena);
        if (!value.Text.Span.Contains((byte)'$'))
        {
            return true;
        }

        bool isValid = LateFormat.TryEvaluate(run, value.Text, Origin.Script, out Value filled);
        value = filled.ToText(run.Arena);
        return isValid;
    }
}
