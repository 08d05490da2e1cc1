// All that knows of Python: how NumPy's arrays become an `Array` and back, and an object becomes a struct.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <sstream>

#include "array.hpp"

namespace pybind11::detail {

template <class T, std::size_t Rank>
struct type_caster<kernels::Array<T, Rank>> {
  using Array = kernels::Array<T, Rank>;
  PYBIND11_TYPE_CASTER(Array, const_name("NDArray[") + npy_format_descriptor<T>::name + const_name(", ") +
                                  const_name<Rank>() + const_name(" axes]"));

  // Strided arrays are used where they lie. Another type is converted only if nothing is lost.
  bool load(handle source, bool) {
    constexpr int aligned = npy_api::NPY_ARRAY_ALIGNED_;
    constexpr auto item = static_cast<ssize_t>(sizeof(T));
    const bool ready = array_t<T>::check_(source) && check_flags(source.ptr(), aligned);
    array given =
        ready ? reinterpret_borrow<array_t<T, aligned>>(source) : array_t<T, aligned>::ensure(source);
    if (!given || given.ndim() != static_cast<ssize_t>(Rank)) return false;
    const ssize_t* bytes = given.strides();
    if (std::any_of(bytes, bytes + Rank, [](ssize_t stride) { return stride % item != 0; })) {
      given = array_t<T, aligned | array::c_style>::ensure(given);
      if (!given) return false;
    }
    typename Array::Shape shape, strides;
    for (std::size_t axis = 0; axis < Rank; ++axis) {
      shape[axis] = given.shape()[axis];
      strides[axis] = given.strides()[axis] / item;
    }
    loader_life_support::add_patient(given);
    value = Array(static_cast<T*>(const_cast<void*>(given.data())), shape, strides);
    return true;
  }

  static handle cast(const Array& result, return_value_policy, handle) {
    using Owner = std::shared_ptr<T[]>;
    kernels::require(result.owner() != nullptr, "a kernel must return arrays of its own");
    const capsule base(new Owner(result.owner()), [](void* owner) { delete static_cast<Owner*>(owner); });
    return array_t<T>(result.shape(), result.owner().get(), base).release();
  }
};

// For any struct with ATTRIBUTES.
template <class Struct>
struct type_caster<Struct, std::void_t<decltype(Struct::names), decltype(&Struct::members)>> {
  PYBIND11_TYPE_CASTER(Struct, const_name("object"));

  bool load(handle source, bool) {
    static const std::vector<handle> names = split(Struct::names);
    auto next = names.begin();
    const auto read_all = [&](auto&... members) { (read(source, *next++, members), ...); };
    std::apply(read_all, value.members());
    return true;
  }

 private:
  template <class Member>
  static void read(handle source, handle attribute, Member& member) {
    make_caster<Member> caster;
    const object given = source.attr(attribute);
    if (!caster.load(given, true))
      throw type_error(attribute.cast<std::string>() + " is of the wrong type, or has the wrong axes");
    member = cast_op<Member>(std::move(caster));
  }

  // As interned strings, by which Python finds an attribute fastest. They are never freed.
  static std::vector<handle> split(const char* list) {
    std::istringstream text(list);
    std::vector<handle> names;
    for (std::string word; std::getline(text >> std::ws, word, ',');) {
      names.emplace_back(PyUnicode_InternFromString(word.c_str()));
    }
    return names;
  }
};

}  // namespace pybind11::detail

namespace kernels {

// Arguments are converted before the GIL is released, and results after it is taken again.
template <class Kernel>
void add(pybind11::module_& module, const char* name, Kernel kernel) {
  module.def(name, kernel, pybind11::call_guard<pybind11::gil_scoped_release>());
}

void add_association(pybind11::module_& module);
void add_filter(pybind11::module_& module);
void add_segmentation(pybind11::module_& module);

}  // namespace kernels
