using Tandem.Script.Variables;

namespace Tandem.Modules.RtpEngine;

/// <summary>Reads a parameter that names a variable. As in Kamailio, an empty one names none.</summary>
internal static class OptionalVariables
{
    public static Variable? Readable(this ParameterSite site) => site.Text().IsEmpty ? null : site.Parse<Variable>();

    public static WritableVariable? Writable(this ParameterSite site) =>
        site.Text().IsEmpty ? null : site.Parse<WritableVariable>();
}
