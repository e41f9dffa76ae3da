using System.Globalization;
using System.Reflection;

namespace Tandem.Modules.Tests.Reference;

/// <summary>C# types, values and signatures as a config's author writes them.</summary>
internal static class Spelling
{
    public static string OfRoutes(Routes routes) => routes == Routes.Any ? "any" : routes.ToString().ToLowerInvariant();

    public static string OfType(Type type, MemberInfo parameter)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (type != typeof(int) && type != typeof(long))
        {
            return type == typeof(bool) ? "0 or 1"
                : type == typeof(Value) || type == typeof(ParameterSite) ? "value"
                : "string";
        }

        // Only the attribute as it was written tells a bound of 0 from none.
        IList<CustomAttributeNamedArgument> written = parameter.GetCustomAttributesData()
            .Single(data => data.AttributeType == typeof(ParameterAttribute)).NamedArguments;
        object Bound(string name) => written.FirstOrDefault(bound => bound.MemberName == name).TypedValue.Value;
        return (Bound(nameof(ParameterAttribute.Min)), Bound(nameof(ParameterAttribute.Max))) switch
        {
            (null, null) => "integer",
            (var least, null or (long)int.MaxValue) => $"{least} or more",
            (null, var most) => $"up to {most}",
            var (least, most) => $"{least} to {most}",
        };
    }

    /// <summary>Null for a value that stands for none.</summary>
    public static string OfValue(object value) => value switch
    {
        null or "" or Text { IsEmpty: true } or Value { IsNull: true } => null,
        bool truth => truth ? "1" : "0",
        int or long or Value { IsNumber: true } => Convert.ToString(value, CultureInfo.InvariantCulture),

        // A parsed value that cannot spell itself gives its type's name.
        not string when value.ToString().Contains(value.GetType().Name) => null,
        _ => $"\"{value.ToString().Replace("\r", "\\r").Replace("\n", "\\n")}\"",
    };

    /// <summary>As <see cref="Signature.Spell"/>, with the defaults.</summary>
    public static string OfArguments(Signature signature, MethodInfo method, string lead = "", string separator = ", ")
    {
        ParameterInfo[] parameters = method.GetParameters()[^signature.Names.Length..];
        string text = "";
        for (int i = 0; i < parameters.Length; i++)
        {
            string value = parameters[i].HasDefaultValue ? OfValue(parameters[i].DefaultValue) : null;
            text += (i >= signature.Least ? "[" : "") + (i == 0 ? lead : separator) + signature.Names[i];
            text += value is null ? "" : $" = {value}";
        }

        text += signature.IsVariadic ? $"{separator}…" : "";
        return text + new string(']', parameters.Length - signature.Least);
    }
}
