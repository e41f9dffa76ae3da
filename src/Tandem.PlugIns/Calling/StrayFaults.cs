using System.Diagnostics;
using System.Runtime.ExceptionServices;
using System.Runtime.Loader;

namespace Tandem.PlugIns;

/// <summary>Keeps an exception on a plug-in's own thread or timer from ending the process, and every call.</summary>
internal static class StrayFaults
{
    /// <summary>Call once in a process. Any other stray exception still ends it.</summary>
    public static void Contain(Log log) => ExceptionHandling.SetUnhandledExceptionHandler(fault =>
    {
        PlugInContext? source =
            new StackTrace(fault).GetFrames().Select(ContextOf).OfType<PlugInContext>().FirstOrDefault();
        if (source is not null)
        {
            string plugIn = Path.GetFileName(source.Name!);
            log.Write(LogLevel.Error, plugIn, $"outside any call: {PlugInFault.Describe(fault)}");
        }

        return source is not null;
    });

    private static AssemblyLoadContext? ContextOf(StackFrame frame) =>
        frame.GetMethod()?.Module.Assembly is { } assembly ? AssemblyLoadContext.GetLoadContext(assembly) : null;
}
