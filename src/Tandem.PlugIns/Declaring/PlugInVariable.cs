using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.PlugIns;

/// <summary>One place where a script reads a variable of a plug-in.</summary>
internal sealed class PlugInVariable(string name, PlugInMethod getter, PlugInInstance module, object?[] key) : Variable
{
    private static readonly Type[] Results = [typeof(string), typeof(int), typeof(long), typeof(bool)];

    /// <exception cref="ConfigException">The method's signature is not that of a getter.</exception>
    public static VariableDeclaration Declare(string name, PlugInMethod getter)
    {
        if (getter.Waits || !Results.Contains(Nullable.GetUnderlyingType(getter.Result) ?? getter.Result))
        {
            throw new ConfigException("a variable gives a string, an int, a long or a bool, and cannot wait");
        }

        if (getter.Signature.Most > 1)
        {
            throw new ConfigException("a variable takes at most one key");
        }

        Conversion? convert = getter.Types is [var key] ? Conversions.To(key) : null;
        return new VariableDeclaration(
            name, "", IsFactory: true, (module, site) => Bind(getter, convert, (PlugInInstance)module!, site));
    }

    protected override Value Get(Machine machine)
    {
        var call = new PlugInCall((Run)machine, module);
        try
        {
            return getter.Invoke(module, key, call) switch
            {
                string text => PlugInCall.ValueOf(text),
                int number => number,
                long number => number,
                bool truth => truth ? 1 : 0,
                _ => Value.Null,
            };
        }
        catch (Exception fault) when (fault is not ScriptLimitException)
        {
            machine.Error($"${name}: {PlugInFault.Describe(fault)}");
            return Value.Null;
        }
        finally
        {
            call.End();
        }
    }

    private static Parsed<Variable> Bind(
        PlugInMethod getter, Conversion? convert, PlugInInstance module, VariableSite site)
    {
        if (site.Inner is not { } inner || convert is null)
        {
            return getter.Signature.Least == 0
                ? new PlugInVariable(site.Name, getter, module, [])
                : new Refusal($"`${site.Name}` needs a key", $"write `${site.Name}({getter.Signature.NameOf(0)})`");
        }

        // Taking it as text would be a silent surprise.
        if (inner.Span.Contains((byte)'$'))
        {
            return new Refusal($"the key of `${site.Name}` cannot hold a variable");
        }

        return convert(inner.Trim()).TryGet(out Boxed key, out Refusal? refusal)
            ? new PlugInVariable(site.Name, getter, module, [key.Value])
            : refusal;
    }
}
