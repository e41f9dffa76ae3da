using System.Diagnostics;

namespace Tandem.PlugIns;

/// <summary>Turns what a plug-in threw into one line for its user.</summary>
internal static class PlugInFault
{
    /// <summary>The kind of fault, its message, and the plug-in's line if its symbols are there.</summary>
    public static string Describe(Exception fault)
    {
        fault = fault is TypeInitializationException { InnerException: { } cause } ? cause : fault;
        StackFrame? frame = new StackTrace(fault, fNeedFileInfo: true).GetFrames().FirstOrDefault(IsInPlugIn);
        string what = $"{fault.GetType().Name}: {fault.Message}";
        return frame is null
            ? what
            : $"{what} (at {Path.GetFileName(frame.GetFileName())}:{frame.GetFileLineNumber()})";
    }

    /// <exception cref="ConfigException">The step threw, whatever it threw.</exception>
    public static T WhileLoading<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Sdk.ConfigException refusal)
        {
            throw new ConfigException(refusal.Message, refusal.Help);
        }
        catch (Exception fault)
        {
            throw new ConfigException(Describe(fault));
        }
    }

    /// <inheritdoc cref="WhileLoading{T}"/>
    public static void WhileLoading(Action step) => WhileLoading(() =>
    {
        step();
        return true;
    });

    private static bool IsInPlugIn(StackFrame frame) =>
        frame.GetFileName() is not null && frame.GetMethod()?.Module.Assembly != typeof(PlugInFault).Assembly;
}
