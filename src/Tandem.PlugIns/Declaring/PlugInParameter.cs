namespace Tandem.PlugIns;

/// <summary>A <c>modparam</c> of a plug-in.</summary>
internal static class PlugInParameter
{
    /// <exception cref="ConfigException">The method's signature is not that of a setter.</exception>
    public static ParameterDeclaration Declare(string name, PlugInMethod setter)
    {
        if (setter.Types.Length != 1 || setter.TakesCall || setter.Waits)
        {
            throw new ConfigException("a parameter's method takes one value, and cannot wait");
        }

        Conversion convert = Conversions.To(setter.Types[0]);
        void Set(object? module, ParameterSite site)
        {
            object value = convert(site.Value().ToText(new Arena(blockSize: 0))).OrThrow().Value;
            PlugInFault.WhileLoading(() => setter.Invoke((PlugInInstance)module!, [value]));
        }

        return new ParameterDeclaration(name, "", Set, Get: null);
    }
}
