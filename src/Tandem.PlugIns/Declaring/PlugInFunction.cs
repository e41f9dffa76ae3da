using Tandem.Script.Runtime;

namespace Tandem.PlugIns;

/// <summary>One place where a script calls a function of a plug-in.</summary>
internal sealed class PlugInFunction(PlugInMethod method, PlugInInstance module, Argument<Boxed>[] arguments)
{
    /// <exception cref="ConfigException">The method's signature is not that of a function.</exception>
    public static FunctionDeclaration Declare(string name, Routes routes, PlugInMethod method)
    {
        if (method.Result != typeof(void) && method.Result != typeof(bool) && method.Result != typeof(int))
        {
            throw new ConfigException(
                $"a function returns void, bool or int, or a task of one, and not {method.Result.Name}");
        }

        Func<CallSite, int, Argument<Boxed>>[] binders = [.. method.Types.Select(BinderOf)];
        return new FunctionDeclaration(name, "", routes, method.Signature, (module, site) =>
        {
            IEnumerable<Argument<Boxed>> arguments =
                Enumerable.Range(0, site.Count).Select(i => binders[Math.Min(i, binders.Length - 1)](site, i));
            return new PlugInFunction(method, (PlugInInstance)module!, [.. arguments]).Invoke;
        });
    }

    private static Func<CallSite, int, Argument<Boxed>> BinderOf(Type type)
    {
        if (type == typeof(Sdk.WritableVariable))
        {
            return (site, index) => new VariableArgument(site.WritableVariable(index, Expansions.None));
        }

        Conversion convert = Conversions.To(type);
        Expansions expansions = type == typeof(Sdk.Pattern) ? Expansions.None : Expansions.Variables;
        return (site, index) => site.Convert(index, expansions, (value, arena) => convert(value.ToText(arena)));
    }

    private static int CodeOf(object? result) => result switch
    {
        bool truth => truth ? 1 : -1,

        // The lowest number is the machine's own sign for a function that waits.
        int code => Math.Max(code, -int.MaxValue),
        _ => 1,
    };

    private int Invoke(Machine machine)
    {
        var call = new PlugInCall((Run)machine, module);
        object?[] values = new object?[arguments.Length];
        for (int i = 0; i < values.Length; i++)
        {
            if (!arguments[i].TryRead(machine, out Boxed argument))
            {
                return -1;
            }

            values[i] = argument.Value is Script.Variables.Variable variable ? call.Lend(variable) : argument.Value;
        }

        return machine.Await(InvokeAsync((Run)machine, call, values));
    }

    private async ValueTask<int> InvokeAsync(Run run, PlugInCall call, object?[] values)
    {
        try
        {
            return CodeOf(await method.InvokeAsync(module, values, call, run.Worker.Loop));
        }
        catch (Exception fault) when (fault is not ScriptLimitException)
        {
            return run.Fail(PlugInFault.Describe(fault));
        }
        finally
        {
            call.End();
        }
    }

    private sealed class VariableArgument(Argument<Script.Variables.WritableVariable> named) : Argument<Boxed>
    {
        public override bool TryRead(Machine machine, out Boxed value)
        {
            bool isRead = named.TryRead(machine, out Script.Variables.WritableVariable target);
            value = new Boxed(target.Variable);
            return isRead;
        }
    }
}
