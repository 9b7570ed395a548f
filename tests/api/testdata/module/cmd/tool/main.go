package main

func Run()
